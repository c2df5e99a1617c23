/* Conditions, barriers and read-write locks.
 * backplane: board virt
 * backplane: sbcs 1,2
 */
#define _GNU_SOURCE
#include "thread_check.h"

enum { THREADS = 6, TIMES = 60 };

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

static long sum_of_all(void *(*function)(void *), void *argument)
{
	pthread_t threads[THREADS];
	long sum = 0;

	for (long i = 0; i < THREADS; i++)
		threads[i] = start(function, argument ? argument : (void *)i);
	for (int i = 0; i < THREADS; i++)
		sum += result_of(threads[i]);
	return sum;
}

static void time_limits(clockid_t clock)
{
	pthread_condattr_t a;
	pthread_cond_t c;
	clockid_t got;
	int error;

	OK(pthread_condattr_init(&a));
	OK(pthread_condattr_getclock(&a, &got));
	EQUAL(got, CLOCK_REALTIME);
	EQUAL(pthread_condattr_setclock(&a, CLOCK_PROCESS_CPUTIME_ID), EINVAL);
	OK(pthread_condattr_setclock(&a, clock));
	OK(pthread_cond_init(&c, &a));
	EQUAL(pthread_cond_wait(&c, &mutex), EPERM);
	OK(pthread_cond_signal(&c)); /* with nobody to hear it */
	OK(pthread_mutex_lock(&mutex));
	struct timespec soon = from_now(clock, 2 * MILLISECOND);
	while (!(error = pthread_cond_timedwait(&c, &mutex, &soon)))
		;
	EQUAL(error, ETIMEDOUT);
	CHECK(has_passed(clock, soon));
	EQUAL(pthread_cond_clockwait(&c, &mutex, clock, &soon), ETIMEDOUT);
	EQUAL(pthread_cond_timedwait(&c, &mutex, &(struct timespec){ 0, -1 }), EINVAL);
	OK(pthread_mutex_unlock(&mutex));
	OK(pthread_cond_destroy(&c));
}

/* Even threads produce, and odd ones consume. A lost signal leaves them all waiting. */
static void *use_buffer(void *number)
{
	static pthread_cond_t changed[2] = { PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER };
	static int full, item;
	int consumes = (long)number % 2;
	long sum = 0;

	for (int i = 1; i <= TIMES; i++) {
		OK(pthread_mutex_lock(&mutex));
		while (full != consumes)
			OK(pthread_cond_wait(&changed[consumes], &mutex));
		if (consumes)
			sum += item;
		item = i;
		full = !full;
		if (i % 2)
			OK(pthread_cond_signal(&changed[!consumes]));
		OK(pthread_mutex_unlock(&mutex));
		if (i % 2 == 0)
			OK(pthread_cond_signal(&changed[!consumes]));
	}
	return (void *)sum;
}

/* The last to come wakes the rest, and at once destroys the condition and overwrites it. */
static void *gather(void *c)
{
	static int arrived;
	int last;

	OK(pthread_mutex_lock(&mutex));
	if ((last = ++arrived == THREADS))
		OK(pthread_cond_broadcast(c));
	while (arrived < THREADS)
		OK(pthread_cond_wait(c, &mutex));
	OK(pthread_mutex_unlock(&mutex));
	if (last) {
		OK(pthread_cond_destroy(c));
		memset(c, 0x55, sizeof(pthread_cond_t));
	}
	return NULL;
}

static void *meet(void *barrier)
{
	static atomic_int arrivals;
	long serial = 0;

	for (int round = 1; round <= TIMES; round++) {
		arrivals++;
		int result = pthread_barrier_wait(barrier);
		CHECK(arrivals >= round * THREADS && arrivals < (round + 1) * THREADS);
		CHECK(result == 0 || result == PTHREAD_BARRIER_SERIAL_THREAD);
		serial += result != 0;
		if (result && round == TIMES) {
			OK(pthread_barrier_destroy(barrier));
			memset(barrier, 0, sizeof(pthread_barrier_t));
		}
	}
	return (void *)serial;
}

static pthread_rwlock_t shelf = PTHREAD_RWLOCK_INITIALIZER;

static void *read_together(void *barrier)
{
	OK(pthread_rwlock_rdlock(&shelf));
	pthread_barrier_wait(barrier);
	OK(pthread_rwlock_unlock(&shelf));
	return NULL;
}

static void *read_or_write(void *number)
{
	static atomic_int readers, writers;

	for (int i = 0; i < TIMES; i++) {
		int writes = (i + (long)number) % 4 == 0;
		atomic_int *mine = writes ? &writers : &readers;
		OK(writes ? pthread_rwlock_wrlock(&shelf) : pthread_rwlock_rdlock(&shelf));
		++*mine;
		sched_yield();
		CHECK(writes ? writers == 1 && readers == 0 : writers == 0);
		--*mine;
		OK(pthread_rwlock_unlock(&shelf));
	}
	return NULL;
}

static void *kept_out(void *by_writer)
{
	struct timespec soon = from_now(CLOCK_REALTIME, MILLISECOND);

	EQUAL(pthread_rwlock_trywrlock(&shelf), EBUSY);
	EQUAL(pthread_rwlock_timedwrlock(&shelf, &soon), ETIMEDOUT);
	CHECK(has_passed(CLOCK_REALTIME, soon));
	EQUAL(pthread_rwlock_timedwrlock(&shelf, &(struct timespec){ 0, -1 }), EINVAL);
	EQUAL(pthread_rwlock_timedrdlock(&shelf, &soon), by_writer ? ETIMEDOUT : 0);
	if (!by_writer)
		OK(pthread_rwlock_unlock(&shelf));
	return NULL;
}

static void *write_once(void *unused)
{
	OK(pthread_rwlock_wrlock(&shelf));
	return (void *)(long)pthread_rwlock_unlock(&shelf);
}

static void *read_until_refused(void *unused)
{
	for (; pthread_rwlock_tryrdlock(&shelf) == 0; pause_briefly())
		OK(pthread_rwlock_unlock(&shelf));
	return NULL;
}

static void read_write_locks(void)
{
	pthread_rwlockattr_t a;
	pthread_barrier_t barrier;

	OK(pthread_barrier_init(&barrier, NULL, THREADS));
	sum_of_all(read_together, &barrier);
	sum_of_all(read_or_write, NULL);
	OK(pthread_rwlock_wrlock(&shelf));
	EQUAL(pthread_rwlock_wrlock(&shelf), EDEADLK);
	EQUAL(pthread_rwlock_rdlock(&shelf), EDEADLK);
	EQUAL(pthread_rwlock_tryrdlock(&shelf), EBUSY);
	elsewhere(kept_out, &shelf);
	OK(pthread_rwlock_unlock(&shelf));

	OK(pthread_rwlock_rdlock(&shelf));
	elsewhere(kept_out, NULL);
	pthread_t writer = start(write_once, NULL);
	pause_briefly();
	OK(pthread_rwlock_rdlock(&shelf)); /* again, though a writer waits */
	OK(pthread_rwlock_unlock(&shelf));
	OK(pthread_rwlock_unlock(&shelf));
	OK(result_of(writer));
	OK(pthread_rwlock_destroy(&shelf));

	OK(pthread_rwlockattr_init(&a));
	OK(pthread_rwlockattr_setkind_np(&a, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP));
	OK(pthread_rwlock_init(&shelf, &a));
	OK(pthread_rwlock_rdlock(&shelf));
	writer = start(write_once, NULL);
	elsewhere(read_until_refused, NULL);
	OK(pthread_rwlock_unlock(&shelf));
	OK(result_of(writer));
	sum_of_all(read_or_write, NULL);
}

int main(void)
{
	pthread_cond_t c = PTHREAD_COND_INITIALIZER, overwritten;
	pthread_barrier_t barrier;

	time_limits(CLOCK_REALTIME);
	time_limits(CLOCK_MONOTONIC);
	EQUAL(sum_of_all(use_buffer, NULL), THREADS / 2 * TIMES * (TIMES + 1) / 2);
	sum_of_all(gather, &c);
	CHECK(memcmp(&c, memset(&overwritten, 0x55, sizeof c), sizeof c) == 0);

	EQUAL(pthread_barrier_init(&barrier, NULL, 0), EINVAL);
	OK(pthread_barrier_init(&barrier, NULL, THREADS));
	EQUAL(sum_of_all(meet, &barrier), TIMES);
	read_write_locks();
}
