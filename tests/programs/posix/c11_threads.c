/* <threads.h>, and what a program asks of <sched.h> and sysconf before it starts threads.
 * backplane: board virt
 * backplane: sbcs 1,2 */
#define _GNU_SOURCE
#include "interrupt.h"
#include <sched.h>
#include <sys/resource.h>
#include <threads.h>

#ifdef __STDC_NO_THREADS__
#error "there are threads"
#endif

enum { THREADS = 3 };

static mtx_t mutex;
static cnd_t changed;
static tss_t key;
static once_flag once = ONCE_FLAG_INIT;
static thread_local int own = 5;
static int turn, first_calls;
static atomic_int destroyed;

static void first_call(void)
{
	first_calls++;
}

static void destroy(void *value)
{
	destroyed += *(int *)value;
}

static int take_turn(void *argument)
{
	int number = *(int *)argument;

	call_once(&once, first_call);
	CHECK(own++ == 5 && !tss_get(key) && tss_set(key, argument) == thrd_success);
	EQUAL(mtx_lock(&mutex), thrd_success);
	while (turn != number)
		EQUAL(cnd_wait(&changed, &mutex), thrd_success);
	turn++;
	CHECK(cnd_broadcast(&changed) == thrd_success && mtx_unlock(&mutex) == thrd_success);
	if (number == 1)
		thrd_exit(-1);
	return -number;
}

static int find_it_held(void *unused)
{
	struct timespec limit = in_parts(read_clock(CLOCK_REALTIME) + MILLISECOND);

	(void)unused;
	EQUAL(mtx_trylock(&mutex), thrd_busy);
	return mtx_timedlock(&mutex, &limit);
}

static void threads(void)
{
	int numbers[THREADS] = { 2, 1, 0 }, result;
	thrd_t all[THREADS];

	CHECK(mtx_init(&mutex, mtx_plain) == thrd_success && cnd_init(&changed) == thrd_success && tss_create(&key, destroy) == thrd_success);
	for (int i = 0; i < THREADS; i++)
		EQUAL(thrd_create(&all[i], take_turn, &numbers[i]), thrd_success);
	CHECK(!thrd_equal(all[0], thrd_current()) && thrd_equal(all[0], all[0]));
	for (int i = 0; i < THREADS; i++)
		CHECK(thrd_join(all[i], &result) == thrd_success && result == -numbers[i]);
	CHECK(first_calls == 1 && destroyed == 3 && own == 5);
	tss_delete(key);
	mtx_destroy(&mutex);

	CHECK(mtx_init(&mutex, mtx_timed | mtx_recursive) == thrd_success && mtx_lock(&mutex) == thrd_success);
	EQUAL(cnd_timedwait(&changed, &mutex, &(struct timespec){ 1, 0 }), thrd_timedout);
	CHECK(mtx_trylock(&mutex) == thrd_success && thrd_create(all, find_it_held, NULL) == thrd_success);
	CHECK(thrd_join(all[0], &result) == thrd_success && result == thrd_timedout);
	cnd_destroy(&changed);

	thrd_yield();
	OK(thrd_sleep(&(struct timespec){ 0, 1000 }, NULL));
	CHECK(thrd_sleep(&(struct timespec){ 0, -1 }, NULL) < -1);
	start_interruptions(0);
	EQUAL(thrd_sleep(&(struct timespec){ 100000, 0 }, NULL), -1);
	stop_interruptions();
}

static void scheduling(void)
{
	int least = sched_get_priority_min(SCHED_FIFO);
	struct sched_param parameters;
	struct timespec slice;
	cpu_set_t set;

	OK(sched_yield());
	CHECK(sched_get_priority_max(SCHED_RR) - sched_get_priority_min(SCHED_RR) >= 31);
	FAILS(sched_get_priority_max(-1), EINVAL);
	EQUAL(sched_getscheduler(0), SCHED_OTHER);
	CHECK(sched_getparam(getpid(), &parameters) == 0 && sched_setparam(0, &parameters) == 0);
	FAILS(sched_getparam(0x7fffffff, &parameters), ESRCH);
	FAILS(sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ least - 1 }), EINVAL);
	OK(sched_rr_get_interval(0, &slice));
#ifndef __GLIBC__ /* it needs privileges */
	CHECK(slice.tv_sec || slice.tv_nsec);
	CHECK(sched_setscheduler(0, SCHED_RR, &(struct sched_param){ least }) != -1 && sched_getscheduler(0) == SCHED_RR);
	CHECK(sched_setparam(0, &(struct sched_param){ least + 1 }) == 0 && sched_getparam(0, &parameters) == 0);
	EQUAL(parameters.sched_priority, least + 1);
#endif

	OK(sched_getaffinity(0, sizeof set, &set));
	CHECK(CPU_ISSET(sched_getcpu(), &set) && CPU_COUNT(&set) <= sysconf(_SC_NPROCESSORS_ONLN));
	int here = sched_getcpu();
	CPU_ZERO(&set);
	FAILS(sched_setaffinity(0, sizeof set, &set), EINVAL);
	CPU_SET(here, &set);
	CHECK(sched_setaffinity(0, sizeof set, &set) == 0 && sched_getcpu() == here);
}

static void configuration(void)
{
	struct rlimit limit;

	EQUAL(sysconf(_SC_PAGESIZE), getpagesize());
	CHECK(sysconf(_SC_THREADS) > 0 && sysconf(_SC_TIMERS) > 0 && sysconf(_SC_THREAD_CPUTIME) > 0 && sysconf(_SC_CLK_TCK) > 0);
	errno = 0;
	CHECK(sysconf(_SC_SEM_NSEMS_MAX) == -1 && errno == 0);
	FAILS(sysconf(-1), EINVAL);
	CHECK(getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur == (rlim_t)sysconf(_SC_OPEN_MAX));
	OK(setrlimit(RLIMIT_NOFILE, &limit));
}

int main(void)
{
	threads();
	scheduling();
	configuration();
}
