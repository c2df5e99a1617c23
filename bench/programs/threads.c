/* POSIX threads. The same program is built for the SBCs, and with glibc for qemu-riscv64. */
#define _GNU_SOURCE
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#ifdef __GLIBC__
#define LIBRARY ", glibc"
#else
#define LIBRARY ""
#include <backplane.h>
#endif

enum { ROUNDS = 5, LOCKINGS = 100000, TURNS = 4000, THREADS = 500 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static long turn;

static void check(int right)
{
	if (!right)
		abort();
}

static long now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1000000000L + time.tv_nsec;
}

static void report(const char *name, const char *where, long start, long operations)
{
	printf("%f %s%s%s\n", (double)(now() - start) / operations, name, where, LIBRARY);
}

/* Each loop lies within a page: QEMU runs one across two far slower. */
static __attribute__((noipa, aligned(256))) void mutexes(void)
{
	long start = now(), failures = 0;

	for (int i = 0; i < LOCKINGS; i++) {
		failures += pthread_mutex_lock(&mutex);
		failures += pthread_mutex_unlock(&mutex);
	}
	report("Uncontended mutex", "", start, LOCKINGS);
	check(failures == 0);
}

#ifndef __GLIBC__
static __attribute__((noipa, aligned(256))) void locks(void)
{
	static bp_lock lock;
	long start = now(), failures = 0;

	for (int i = 0; i < LOCKINGS; i++) {
		failures += bp_lock_get(&lock, BP_FOREVER);
		bp_lock_release(&lock);
	}
	report("Uncontended bp_lock beside it", "", start, LOCKINGS);
	check(failures == 0);
}
#endif

static void *play(void *side)
{
	for (int i = 0; i < TURNS; i++) {
		pthread_mutex_lock(&mutex);
		while (turn % 2 != (long)side)
			pthread_cond_wait(&changed, &mutex);
		turn++;
		pthread_cond_signal(&changed);
		pthread_mutex_unlock(&mutex);
	}
	return NULL;
}

/* A sample is a round trip: a turn of each thread. */
static void ping_pong(const char *where)
{
	pthread_t players[2];
	long start = now();

	turn = 0;
	for (long side = 0; side < 2; side++)
		check(pthread_create(&players[side], NULL, play, (void *)side) == 0);
	for (int side = 0; side < 2; side++)
		pthread_join(players[side], NULL);
	report("Condition ping-pong", where, start, TURNS);
	check(turn == 2 * TURNS);
}

static void *successor(void *n)
{
	return (char *)n + 1;
}

static void create_and_join(const char *where)
{
	long start = now();
	void *n = NULL;

	for (int i = 0; i < THREADS; i++) {
		pthread_t thread;
		check(pthread_create(&thread, NULL, successor, n) == 0);
		pthread_join(thread, &n);
	}
	report("Thread created and joined", where, start, THREADS);
	check((long)n == THREADS);
}

/* Keeps main, and the threads that it creates, to the first so many processors of a set. */
static void confine(const cpu_set_t *all, int count)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	for (int cpu = 0; cpu < CPU_SETSIZE && CPU_COUNT(&set) < count; cpu++)
		if (CPU_ISSET(cpu, all))
			CPU_SET(cpu, &set);
	check(pthread_setaffinity_np(pthread_self(), sizeof set, &set) == 0);
}

int main(void)
{
	cpu_set_t all;

	check(pthread_getaffinity_np(pthread_self(), sizeof all, &all) == 0);
	for (int processors = 1; processors <= 2 && processors <= CPU_COUNT(&all); processors++) {
		const char *where = processors == 1 ? " on one processor" : " on two";
		confine(&all, processors);
		for (int round = 0; round < ROUNDS; round++) {
			ping_pong(where);
			create_and_join(where);
		}
	}
	for (int round = 0; round < ROUNDS; round++) {
		mutexes();
#ifndef __GLIBC__
		locks();
#endif
	}
}
