/* Threads that make blocking system calls for tasks. There are as many as have been needed at once. */
#include "system.h"
#include <stdlib.h>
#include <sys/queue.h>

struct job {
	STAILQ_ENTRY(job) link;
	struct asker asker;
	struct system_call call;
};

/* The mutex guards all that follows. It comes after the poller's. */
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_job = PTHREAD_COND_INITIALIZER;
static STAILQ_HEAD(, job) jobs = STAILQ_HEAD_INITIALIZER(jobs);
static long spare; /* helpers, less the jobs that are queued or under way */

/* SIGPIPE goes to the thread that wrote, which blocks it. This sends it on to the program. */
static void pass_on_sigpipe(void)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGPIPE);
	if (syscall(SYS_rt_sigtimedwait, &set, NULL, &(struct timespec){ 0 }, _NSIG / 8) == SIGPIPE)
		kill(getpid(), SIGPIPE);
}

static void *help(void *unused)
{
	(void)unused;
	pthread_mutex_lock(&mutex);
	for (;;) {
		while (STAILQ_EMPTY(&jobs))
			pthread_cond_wait(&has_job, &mutex);
		struct job *job = STAILQ_FIRST(&jobs);
		STAILQ_REMOVE_HEAD(&jobs, link);
		pthread_mutex_unlock(&mutex);

		const long *a = job->call.arguments;
		long result = syscall(job->call.number, a[0], a[1], a[2], a[3], a[4], a[5]);
		if (result == -1 && (result = -errno) == -EPIPE)
			pass_on_sigpipe();
		__bp_answer(job->asker, result);
		free(job);

		pthread_mutex_lock(&mutex);
		spare++;
	}
	return NULL;
}

/* Takes and releases the mutex. */
int __bp_hand_to_helper(struct asker asker, const struct system_call *call)
{
	struct job *job = malloc(sizeof *job);
	int error = 0;

	if (!job)
		return ENOMEM;
	*job = (struct job){ .asker = asker, .call = *call };
	pthread_mutex_lock(&mutex);
	if (spare > 0)
		spare--;
	else
		error = __bp_start_helper(help, NULL);
	if (error)
		free(job);
	else
		STAILQ_INSERT_TAIL(&jobs, job, link);
	pthread_cond_signal(&has_job);
	pthread_mutex_unlock(&mutex);
	return error;
}
