/* <sched.h>, over the calls of <pthread.h>, and a thread's clock. */
#define _GNU_SOURCE
#include "clock.h"
#include "signals.h"
#include <pthread.h>
#include <sched.h>

enum { LEAST_PRIORITY = 1, GREATEST_PRIORITY = 99 };

STANDARD int sched_yield(void)
{
	bp_yield();
	return 0;
}

STANDARD int sched_getcpu(void)
{
	bp_now(); /* a move to another SBC that is due is made now */
	return bp_sbc();
}

static int priority_bound(int policy, int of_real_time)
{
	return policy == SCHED_FIFO || policy == SCHED_RR ? of_real_time : fail_with(policy == SCHED_OTHER ? 0 : EINVAL);
}

STANDARD int sched_get_priority_min(int policy)
{
	return priority_bound(policy, LEAST_PRIORITY);
}

STANDARD int sched_get_priority_max(int policy)
{
	return priority_bound(policy, GREATEST_PRIORITY);
}

/* Gives the thread that a pid stands for. Returns an error number. */
static int find(pid_t pid, pthread_t *thread)
{
	*thread = pid == 0 ? pthread_self() : __bp_main_task;
	return pid < 0 ? EINVAL : pid > OWN_PID ? ESRCH : 0;
}

/* The same, with the thread's policy and priority. */
static int find_scheduling(pid_t pid, pthread_t *thread, int *policy, struct sched_param *parameters)
{
	int error = find(pid, thread);

	return error ? error : pthread_getschedparam(*thread, policy, parameters);
}

STANDARD int sched_rr_get_interval(pid_t pid, struct timespec *slice)
{
	pthread_t thread;

	if (fail_with(find(pid, &thread)))
		return -1;
	*slice = timespec_of(__bp_call3(__BP_OP_TIME_SLICE, 0, 0, 0).__a0);
	return 0;
}

STANDARD int sched_getparam(pid_t pid, struct sched_param *parameters)
{
	pthread_t thread;
	int policy;

	return fail_with(parameters ? find_scheduling(pid, &thread, &policy, parameters) : EINVAL);
}

/* Changes the priority unless wanted is null, and the policy too unless new_policy is null. Returns the former policy. */
static int change(pid_t pid, const int *new_policy, const struct sched_param *wanted)
{
	struct sched_param parameters;
	pthread_t thread;
	int policy = 0, error = find_scheduling(pid, &thread, &policy, &parameters);

	if (!error && wanted)
		error = pthread_setschedparam(thread, new_policy ? *new_policy : policy, wanted);
	return error ? fail_with(error) : policy;
}

STANDARD int sched_getscheduler(pid_t pid)
{
	return change(pid, NULL, NULL);
}

STANDARD int sched_setparam(pid_t pid, const struct sched_param *parameters)
{
	if (!parameters)
		return fail_with(EINVAL);
	return change(pid, NULL, parameters) < 0 ? -1 : 0;
}

STANDARD int sched_setscheduler(pid_t pid, int policy, const struct sched_param *parameters)
{
	return parameters ? change(pid, &policy, parameters) : fail_with(EINVAL);
}

STANDARD int sched_getaffinity(pid_t pid, size_t size, cpu_set_t *set)
{
	pthread_t thread;
	int error = find(pid, &thread);

	return fail_with(error ? error : pthread_getaffinity_np(thread, size, set));
}

STANDARD int sched_setaffinity(pid_t pid, size_t size, const cpu_set_t *set)
{
	pthread_t thread;
	int error = find(pid, &thread);

	return fail_with(error ? error : pthread_setaffinity_np(thread, size, set));
}

STANDARD int pthread_getcpuclockid(pthread_t thread, clockid_t *clock)
{
	struct thread *t = __bp_lock_thread(thread);

	if (!t)
		return ESRCH;
	unlock_thread(t);
	*clock = clock_of_task(thread);
	return 0;
}
