/* Mutexes of each type, robust ones, and spin locks.
 * backplane: board virt
 * backplane: sbcs 1,2
 */
#define _GNU_SOURCE
#include "thread_check.h"

static void *try(void *m)
{
	int error = pthread_mutex_trylock(m);

	if (!error)
		OK(pthread_mutex_unlock(m));
	return (void *)(long)error;
}

static void *lock(void *m) { return (void *)(long)pthread_mutex_lock(m); }
static void *unlock(void *m) { return (void *)(long)pthread_mutex_unlock(m); }

static void *time_out(void *m)
{
	struct timespec soon = from_now(CLOCK_REALTIME, MILLISECOND);

	EQUAL(pthread_mutex_timedlock(m, &soon), ETIMEDOUT);
	CHECK(has_passed(CLOCK_REALTIME, soon));
	EQUAL(pthread_mutex_timedlock(m, &(struct timespec){ soon.tv_sec + 100, 1000 * MILLISECOND }), EINVAL);
	return NULL;
}

static void make(pthread_mutex_t *m, int type, int protocol, int robust)
{
	pthread_mutexattr_t a;
	int value;

	OK(pthread_mutexattr_init(&a));
	OK(pthread_mutexattr_settype(&a, type));
	OK(pthread_mutexattr_setprotocol(&a, protocol));
	OK(pthread_mutexattr_setrobust(&a, robust));
	EQUAL(pthread_mutexattr_settype(&a, 99), EINVAL);
	EQUAL(pthread_mutexattr_setrobust(&a, 99), EINVAL);
	EQUAL(pthread_mutexattr_setpshared(&a, 99), EINVAL);
	OK(pthread_mutexattr_gettype(&a, &value));
	EQUAL(value, type);
	OK(pthread_mutexattr_getprotocol(&a, &value));
	EQUAL(value, protocol);
	OK(pthread_mutexattr_getrobust(&a, &value));
	EQUAL(value, robust);
	OK(pthread_mutex_init(m, &a));
	OK(pthread_mutexattr_destroy(&a));
}

enum { THREADS = 4, TIMES = 200 };

static long total;
static pthread_spinlock_t spin;

static void add_slowly(int i)
{
	long seen = total;

	if (i % 16 == 0)
		sched_yield();
	total = seen + 1;
}

static void *add(void *m)
{
	for (int i = 0; i < TIMES; i++) {
		OK(m ? pthread_mutex_lock(m) : pthread_spin_lock(&spin));
		add_slowly(i);
		OK(m ? pthread_mutex_unlock(m) : pthread_spin_unlock(&spin));
	}
	return NULL;
}

static void excludes(pthread_mutex_t *m)
{
	pthread_t threads[THREADS];

	total = 0;
	for (int i = 0; i < THREADS; i++)
		threads[i] = start(add, m);
	for (int i = 0; i < THREADS; i++)
		result_of(threads[i]);
	EQUAL(total, THREADS * TIMES);
}

static void kind(int type, int protocol, int robust)
{
	pthread_mutex_t m;

	make(&m, type, protocol, robust);
	OK(pthread_mutex_timedlock(&m, &(struct timespec){ 0, 0 })); /* a free one is taken however late it is */
	EQUAL(elsewhere(try, &m), EBUSY);
	elsewhere(time_out, &m);
	if (type == PTHREAD_MUTEX_RECURSIVE) {
		OK(pthread_mutex_lock(&m));
		OK(pthread_mutex_trylock(&m));
		OK(pthread_mutex_unlock(&m));
		OK(pthread_mutex_unlock(&m));
		EQUAL(elsewhere(try, &m), EBUSY);
	} else if (type == PTHREAD_MUTEX_ERRORCHECK) {
		EQUAL(pthread_mutex_lock(&m), EDEADLK);
	} else {
		EQUAL(pthread_mutex_trylock(&m), EBUSY);
	}
	if (type != PTHREAD_MUTEX_NORMAL || robust)
		EQUAL(elsewhere(unlock, &m), EPERM);
	OK(pthread_mutex_unlock(&m));
	if (type != PTHREAD_MUTEX_NORMAL || robust)
		EQUAL(pthread_mutex_unlock(&m), EPERM);
	OK(elsewhere(try, &m));
	excludes(&m);
	OK(pthread_mutex_destroy(&m));
}

static atomic_int holding;

static void *end_while_holding(void *m)
{
	OK(pthread_mutex_lock(m));
	holding = 1;
	pause_briefly();
	return NULL;
}

static void robustness(int protocol)
{
	pthread_mutex_t m;

	make(&m, PTHREAD_MUTEX_NORMAL, protocol, PTHREAD_MUTEX_ROBUST);
	holding = 0;
	pthread_t owner = start(end_while_holding, &m);
	await_value(&holding, 1);
	EQUAL(pthread_mutex_lock(&m), EOWNERDEAD);
	OK(pthread_mutex_consistent(&m));
	EQUAL(pthread_mutex_consistent(&m), EINVAL);
	OK(pthread_mutex_unlock(&m));
	result_of(owner);

	OK(elsewhere(lock, &m));
	EQUAL(elsewhere(lock, &m), EOWNERDEAD); /* which ends in its turn */
	EQUAL(pthread_mutex_trylock(&m), EOWNERDEAD);
	OK(pthread_mutex_unlock(&m));
	EQUAL(pthread_mutex_lock(&m), ENOTRECOVERABLE);
	EQUAL(elsewhere(lock, &m), ENOTRECOVERABLE);
	OK(pthread_mutex_destroy(&m));
}

static void stalling(void)
{
	pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
	struct timespec soon = from_now(CLOCK_MONOTONIC, MILLISECOND);

	OK(elsewhere(lock, &m));
	EQUAL(pthread_mutex_trylock(&m), EBUSY);
	EQUAL(pthread_mutex_clocklock(&m, CLOCK_MONOTONIC, &soon), ETIMEDOUT);
	EQUAL(pthread_mutex_destroy(&m), EBUSY);
	/* The standard leaves this undefined, but the textbook solution for readers and writers does it. */
	pthread_t waiter = start(lock, &m);
	pause_briefly();
	OK(pthread_mutex_unlock(&m));
	OK(result_of(waiter));

	make(&m, PTHREAD_MUTEX_NORMAL, PTHREAD_PRIO_INHERIT, PTHREAD_MUTEX_STALLED);
	OK(elsewhere(lock, &m));
	EQUAL(pthread_mutex_trylock(&m), EBUSY);
	elsewhere(time_out, &m);
}

int main(void)
{
	static const int types[] = { PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE, PTHREAD_MUTEX_ERRORCHECK };

	for (int i = 0; i < 3; i++) {
		kind(types[i], PTHREAD_PRIO_NONE, PTHREAD_MUTEX_STALLED);
		kind(types[i], PTHREAD_PRIO_INHERIT, PTHREAD_MUTEX_STALLED);
		kind(types[i], PTHREAD_PRIO_NONE, PTHREAD_MUTEX_ROBUST);
	}
	robustness(PTHREAD_PRIO_NONE);
	robustness(PTHREAD_PRIO_INHERIT);
	stalling();

	OK(pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE));
	OK(pthread_spin_trylock(&spin));
	EQUAL(pthread_spin_trylock(&spin), EBUSY);
	OK(pthread_spin_unlock(&spin));
	excludes(NULL);
	OK(pthread_spin_destroy(&spin));
}
