/* Semaphores, unnamed and named.
 * backplane: board virt
 * backplane: sbcs 1,2 */
#include "interrupt.h"
#include <fcntl.h>
#include <limits.h>
#include <semaphore.h>
#include <string.h>

enum { THREADS = 3, ROUNDS = 100 };

static sem_t semaphore, never;
static int total;

static int value_of(sem_t *s)
{
	int value;

	OK(sem_getvalue(s, &value));
	return value;
}

static void counts_and_limits(void)
{
	FAILS(sem_init(&semaphore, 0, SEM_VALUE_MAX + 1u), EINVAL);
	OK(sem_init(&semaphore, 1, SEM_VALUE_MAX));
	FAILS(sem_post(&semaphore), EOVERFLOW);
	EQUAL(value_of(&semaphore), SEM_VALUE_MAX);
	OK(sem_destroy(&semaphore));

	OK(sem_init(&semaphore, 0, 3));
	OK(sem_wait(&semaphore) || sem_trywait(&semaphore) || sem_timedwait(&semaphore, &(struct timespec){ 0, 0 }));
	FAILS(sem_trywait(&semaphore), EAGAIN);
	FAILS(sem_timedwait(&semaphore, &(struct timespec){ -1, 0 }), ETIMEDOUT);
	FAILS(sem_timedwait(&semaphore, &(struct timespec){ 0, SECOND }), EINVAL);
	long end = read_clock(CLOCK_REALTIME) + MILLISECOND;
	struct timespec limit = in_parts(end);
	FAILS(sem_timedwait(&semaphore, &limit), ETIMEDOUT);
	CHECK(read_clock(CLOCK_REALTIME) >= end && value_of(&semaphore) == 0);
}

static void *add(void *unused)
{
	for (int i = 0; i < ROUNDS; i++) {
		OK(sem_wait(&semaphore));
		int seen = total;
		if (i % 8 == 0)
			sched_yield();
		total = seen + 1;
		OK(sem_post(&semaphore));
	}
	return unused;
}

static void exclusion(void)
{
	pthread_t threads[THREADS];

	for (int i = 0; i < THREADS; i++)
		OK(pthread_create(&threads[i], NULL, add, NULL));
	OK(sem_post(&semaphore));
	for (int i = 0; i < THREADS; i++)
		OK(pthread_join(threads[i], NULL));
	EQUAL(total, THREADS * ROUNDS);
	OK(sem_wait(&semaphore));
}

static void post_at_third(int number)
{
	(void)number;
	if (++interruptions.count == 3)
		OK(sem_post(&semaphore));
}

static void *wait_for_good(void *unused)
{
	sem_wait(&never);
	return unused;
}

static void *wait_when_cancelled(void *unused)
{
	OK(pthread_cancel(pthread_self()));
	sem_wait(&semaphore);
	return unused;
}

static void interruption(void)
{
	pthread_t thread;
	void *result;

	OK(sem_init(&never, 0, 0));
	start_interruptions(0);
	FAILS(sem_wait(&never), EINTR);
	FAILS(sem_timedwait(&never, &(struct timespec){ time(NULL) + 100000, 0 }), EINTR);
	handle(SIGUSR2, post_at_third, SA_RESTART);
	interruptions.count = 0;
	OK(sem_wait(&semaphore));
	stop_interruptions();

	check_cancellation(wait_for_good);
	CHECK(sem_post(&never) == 0 && value_of(&never) == 1);

	/* It is a cancellation point even when it need not wait. */
	OK(sem_post(&semaphore));
	int value = value_of(&semaphore);
	OK(pthread_create(&thread, NULL, wait_when_cancelled, NULL));
	OK(pthread_join(thread, &result));
	CHECK(result == PTHREAD_CANCELED && value_of(&semaphore) == value);
}

static void names(void)
{
	char name[64], too_long[2000] = "/";

	snprintf(name, sizeof name, "/backplane-test-%d-%ld", (int)getpid(), read_clock(CLOCK_REALTIME));
	CHECK(sem_open(name, 0) == SEM_FAILED && errno == ENOENT);
	CHECK(sem_open(name, O_CREAT, 0600, SEM_VALUE_MAX + 1u) == SEM_FAILED && errno == EINVAL);
	sem_t *first = sem_open(name, O_CREAT | O_EXCL, 0600, 2), *again = sem_open(name, O_CREAT, 0600, 9);
	int exists = sem_open(name, O_CREAT | O_EXCL, 0600, 0) == SEM_FAILED && errno == EEXIST;
	int closed = sem_close(first) == 0 && sem_close(again) == 0;
	sem_t *kept = sem_open(name, 0);
	OK(sem_unlink(name));
	CHECK(first != SEM_FAILED && again == first && exists && closed);
	FAILS(sem_unlink(name), ENOENT);

	sem_t *second = sem_open(name, O_CREAT, 0600, 0);
	OK(sem_unlink(name));
	CHECK(second != kept && value_of(second) == 0 && sem_wait(kept) == 0 && value_of(kept) == 1);
	OK(sem_close(kept) || sem_close(second));
	FAILS(sem_close(&never), EINVAL);
	memset(too_long + 1, 'x', sizeof too_long - 2);
	CHECK(sem_open(too_long, 0) == SEM_FAILED);
#ifndef __GLIBC__ /* it gives EINVAL */
	EQUAL(errno, ENAMETOOLONG);
#endif
}

int main(void)
{
	counts_and_limits();
	exclusion();
	interruption();
	names();
}
