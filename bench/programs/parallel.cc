/*
 * What a second SBC gains for two jobs that never meet. On a machine of any size
 * but two, what the jobs cost on SBC 0. goparallel does the same for Go.
 */
#include "bench.h"
#include "parallel_jobs.h"
#include <stdatomic.h>

enum {
	SAMPLES = 9,
	JOB_TIME = 8000000,     /* ns */
	TRIAL = 2000,           /* operations, from whose time a job's size is chosen */
	WARM_UP_HITS = 4000,
	WARM_UP_TIME = 20000000, /* ns, at most */
};

static struct job {
	const char *name;
	void (*work)(long times);
	long times;
} jobs[] = {
	{ "Computation", compute },
	{ "Transaction", transactions },
	{ "Timed transaction", timed_transactions },
	{ "Screened transaction", screened_transactions },
	{ "Asynchronous call", asynchronous_calls },
	{ "Semaphore ping-pong", semaphores },
	{ "Event ping-pong", events },
	{ "Channel ping-pong", channels },
	{ "Yield", yields },
	{ "Event ping-pong with timers", cancelled_timers },
	{ "Delay that expires", delays },
	{ "Create, run and join", tasks },
	{ "Create and call a process", processes },
	{ "free and malloc", heap },
};
enum { JOBS = sizeof jobs / sizeof *jobs };

struct run {
	const struct job *job;
	atomic_long *ball; /* if the other SBC has a run at the same time */
	long start, end;
};

/* Two SBCs pass a count back and forth, which is quick only once the host has given each a core. */
static void warm_up(atomic_long *ball)
{
	long limit = bp_now() + WARM_UP_TIME;

	for (long hit; (hit = *ball) < WARM_UP_HITS;)
		if (hit % 2 == bp_sbc())
			*ball = bp_now() < limit ? hit + 1 : WARM_UP_HITS;
}

static long run_job(void *shared)
{
	struct run *run = shared;

	if (run->ball)
		warm_up(run->ball);
	run->start = bp_now();
	run->job->work(run->job->times);
	run->end = bp_now();
	return 0;
}

/* Each of these runs a job twice, and returns the time for one operation. */
static double on_one_sbc(const struct job *job)
{
	struct run first = { job }, second = { job };

	check(bp_join(bp_spawn(run_job, &first, 0, 0)) == 0);
	check(bp_join(bp_spawn(run_job, &second, 0, 0)) == 0);
	return (first.end - first.start + second.end - second.start) / (2.0 * job->times);
}

static double on_two_sbcs(const struct job *job)
{
	atomic_long ball = 0;
	struct run here = { job, &ball }, there = { job, &ball };
	bp_task far = bp_spawn(run_job, &there, 1, 0), near = bp_spawn(run_job, &here, 0, 0);

	check(bp_join(near) == 0 && bp_join(far) == 0);
	long start = here.start < there.start ? here.start : there.start;
	long end = here.end > there.end ? here.end : there.end;
	return (end - start) / (2.0 * job->times);
}

int main(void)
{
	int sbcs = bp_sbcs();

	for (struct job *job = jobs; job < jobs + JOBS; job++) {
		job->times = TRIAL;
		sbcs == 2 ? on_two_sbcs(job) : on_one_sbc(job); /* QEMU translates the code, and the tables fill */
		job->times += JOB_TIME / on_one_sbc(job);
	}
	for (int sample = 0; sample < (sbcs == 2 ? SAMPLES : SAMPLES / 3); sample++)
		for (struct job *job = jobs; job < jobs + JOBS; job++) {
			printf("%f C: %s (1 of %d SBCs)\n", on_one_sbc(job), job->name, sbcs);
			if (sbcs == 2)
				printf("%f C: %s (2 of 2 SBCs)\n", on_two_sbcs(job), job->name);
		}
}
