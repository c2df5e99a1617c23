/* Affinity; policies and priorities, and their part in mutexes, conditions and read-write locks.
 * backplane: board virt
 * backplane: sbcs 1,2
 */
#define _GNU_SOURCE
#include "thread_check.h"
#include <fenv.h>

static atomic_int destination = -1;

static cpu_set_t only(int cpu)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(cpu, &set);
	return set;
}

static void *where(void *unused) { return (void *)(long)sched_getcpu(); }

static void *spin_until_moved(void *unused)
{
	while (destination < 0)
		;
	return where(NULL);
}

/* It leaves main on one processor, which later threads inherit. */
static void affinity(void)
{
	cpu_set_t all, set, got;
	pthread_attr_t a;
	pthread_t t;

	OK(pthread_getaffinity_np(pthread_self(), sizeof all, &all));
	CPU_ZERO(&set);
	EQUAL(pthread_setaffinity_np(pthread_self(), sizeof set, &set), EINVAL);
	OK(fesetround(FE_DOWNWARD));
	for (int cpu = 0, tried = 0; cpu < CPU_SETSIZE && tried < 4; cpu++) {
		if (!CPU_ISSET(cpu, &all))
			continue;
		tried++;
		set = only(cpu);
		OK(pthread_attr_init(&a));
		OK(pthread_attr_setaffinity_np(&a, sizeof set, &set));
		OK(pthread_create(&t, &a, where, NULL));
		EQUAL(result_of(t), cpu);

		destination = -1;
		t = start(spin_until_moved, NULL);
		OK(pthread_setaffinity_np(t, sizeof set, &set));
		destination = cpu;
		EQUAL(result_of(t), cpu);

		OK(pthread_setaffinity_np(pthread_self(), sizeof set, &set));
		EQUAL(sched_getcpu(), cpu);
		EQUAL(fegetround(), FE_DOWNWARD);
		OK(pthread_getaffinity_np(pthread_self(), sizeof got, &got));
		CHECK(CPU_EQUAL(&got, &set));
		EQUAL(elsewhere(where, NULL), cpu);
	}
}

#ifndef __GLIBC__ /* there the real-time policies need privileges */
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t shelf = PTHREAD_RWLOCK_INITIALIZER;
static pthread_t started[8];
static int start_count;
static char notes[16];

static void *note(void *letter) { return strcat(notes, letter); }

static void run_at(int policy, int priority, void *(*function)(void *), char *letter)
{
	pthread_attr_t a;

	OK(pthread_attr_init(&a));
	OK(pthread_attr_setinheritsched(&a, PTHREAD_EXPLICIT_SCHED));
	OK(pthread_attr_setschedpolicy(&a, policy));
	OK(pthread_attr_setschedparam(&a, &(struct sched_param){ priority }));
	OK(pthread_create(&started[start_count++], &a, function, letter));
}

/* Joins the threads, and compares what has been noted. */
static void expect(const char *order)
{
	while (start_count)
		result_of(started[--start_count]);
	if (strcmp(notes, order) != 0) {
		fprintf(stderr, "the order is %s, not %s\n", notes, order);
		exit(1);
	}
	notes[0] = 0;
}

static void *own_schedule(void *unused)
{
	struct sched_param param;
	int policy;

	OK(pthread_getschedparam(pthread_self(), &policy, &param));
	return (void *)(100L * policy + param.sched_priority);
}

static void *outlast_slices(void *letter)
{
	for (struct timespec end = from_now(CLOCK_MONOTONIC, 12 * MILLISECOND); !has_passed(CLOCK_MONOTONIC, end);)
		;
	return note(letter);
}

static void *await_a_note(void *letter)
{
	while (!*(volatile char *)notes)
		;
	return note(letter);
}

static void *note_under_mutex(void *letter)
{
	OK(pthread_mutex_lock(&mutex));
	note(letter);
	OK(pthread_mutex_unlock(&mutex));
	return NULL;
}

static void *note_when_signalled(void *letter)
{
	OK(pthread_mutex_lock(&mutex));
	OK(pthread_cond_wait(&condition, &mutex));
	note(letter);
	OK(pthread_mutex_unlock(&mutex));
	return NULL;
}

/* A capital letter is a writer's. */
static void *note_under_rwlock(void *letter)
{
	OK(*(char *)letter < 'a' ? pthread_rwlock_wrlock(&shelf) : pthread_rwlock_rdlock(&shelf));
	note(letter);
	OK(pthread_rwlock_unlock(&shelf));
	return NULL;
}

/* Main is low and holds the mutex; a high thread wants it, and a middle one is ready. */
static void inversion(int protocol, const char *order)
{
	pthread_mutexattr_t a;

	OK(pthread_mutexattr_init(&a));
	OK(pthread_mutexattr_setprotocol(&a, protocol));
	OK(pthread_mutexattr_setprioceiling(&a, 30));
	OK(pthread_mutex_init(&mutex, &a));
	OK(pthread_mutex_lock(&mutex));
	run_at(SCHED_FIFO, 30, note_under_mutex, "h");
	run_at(SCHED_FIFO, 20, note, "m");
	EQUAL(own_schedule(NULL), 100 * SCHED_FIFO + 10);
	note("l");
	OK(pthread_mutex_unlock(&mutex));
	note(".");
	expect(order);
}

static void priorities(void)
{
	int ceiling;

	EQUAL(own_schedule(NULL), 100 * SCHED_OTHER);
	OK(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){ 10 }));
	EQUAL(elsewhere(own_schedule, NULL), 100 * SCHED_FIFO + 10);
	run_at(SCHED_FIFO, 5, outlast_slices, "a");
	run_at(SCHED_FIFO, 5, note, "b");
	run_at(SCHED_FIFO, 11, note, "h");
	note(".");
	expect("h.ab");
	run_at(SCHED_RR, 5, await_a_note, "a");
	run_at(SCHED_RR, 5, note, "b");
	expect("ba");

	for (int waits_for_signal = 0; waits_for_signal < 2; waits_for_signal++) {
		void *(*function)(void *) = waits_for_signal ? note_when_signalled : note_under_mutex;
		if (!waits_for_signal)
			OK(pthread_mutex_lock(&mutex));
		run_at(SCHED_FIFO, 20, function, "2");
		run_at(SCHED_FIFO, 40, function, "4");
		run_at(SCHED_FIFO, 30, function, "3");
		if (waits_for_signal)
			EQUAL(pthread_cond_destroy(&condition), EBUSY);
		for (int i = 0; i < (waits_for_signal ? 3 : 1); i++)
			OK(waits_for_signal ? pthread_cond_signal(&condition) : pthread_mutex_unlock(&mutex));
		expect("432");
	}

	OK(pthread_rwlock_rdlock(&shelf));
	run_at(SCHED_FIFO, 20, note_under_rwlock, "W");
	run_at(SCHED_FIFO, 20, note_under_rwlock, "r");
	run_at(SCHED_FIFO, 30, note_under_rwlock, "h");
	OK(pthread_rwlock_unlock(&shelf));
	expect("hWr");

	inversion(PTHREAD_PRIO_NONE, "mlh.");
	inversion(PTHREAD_PRIO_INHERIT, "lhm.");
	inversion(PTHREAD_PRIO_PROTECT, "lhm.");
	OK(pthread_mutex_setprioceiling(&mutex, 9, &ceiling));
	EQUAL(ceiling, 30);
	EQUAL(pthread_mutex_lock(&mutex), EINVAL);
	OK(pthread_setschedprio(pthread_self(), 9));
	OK(pthread_mutex_lock(&mutex));
}
#endif

int main(void)
{
	EQUAL(pthread_setschedparam(pthread_self(), SCHED_OTHER, &(struct sched_param){ 5 }), EINVAL);
	EQUAL(pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){ 100 }), EINVAL);
	EQUAL(pthread_setschedprio(pthread_self(), -1), EINVAL);
	affinity();
#ifndef __GLIBC__
	priorities();
#endif
}

/* Only priorities keep its threads apart, which the checker takes for a race.
 * backplane: flags --check=false */
