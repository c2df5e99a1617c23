/* Threads and processes call each other and share a mutex. With Concurrent C, threads outlive main.
 * backplane: board virt
 * backplane: sbcs 1,2
 */
#define _GNU_SOURCE
#include <assert.h>
#include <backplane.h>
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_t server_id;
static int opened;

process spec doubler() {
	trans int twice(int n);
};

process body doubler() {
	pthread_mutex_lock(&mutex);
	server_id = pthread_self();
	pthread_cond_broadcast(&changed);
	while (!opened)
		pthread_cond_wait(&changed, &mutex);
	pthread_mutex_unlock(&mutex);
	for (;;)
		select {
			accept twice(n) { treturn 2 * n; }
		or	terminate;
		}
}

static process doubler server;
static process anytype first;

static void *call(void *n) { return (void *)(long)server.twice((long)n); }

static void *call_until_cancelled(void *unused)
{
	pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
	return call(NULL);
}

static void *outlive_main(void *unused)
{
	while (c_active(first))
		delay 0.001;
	printf("after main: %d\n", server.twice(4));
	return NULL;
}

/* Moving a task interrupts its wait, which then goes on. */
static void move(pthread_t id, int sbc)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(sbc % bp_sbcs(), &set);
	assert(pthread_setaffinity_np(id, sizeof set, &set) == 0);
	while (c_processorid((process anytype)id) != sbc % bp_sbcs())
		delay 0.0001;
}

int main(void)
{
	pthread_t caller, other;
	void *result;

	first = c_mypid();
	server = create doubler();
	pthread_create(&caller, NULL, call, (void *)21);
	pthread_create(&other, NULL, call_until_cancelled, NULL);
	while (c_transcount(server, twice) != 2)
		delay 0.0001;
	pthread_cancel(other);
	pthread_join(other, &result);
	assert(result == PTHREAD_CANCELED);
	move(caller, 0);
	move(caller, 1);

	pthread_mutex_lock(&mutex);
	while (!server_id)
		pthread_cond_wait(&changed, &mutex);
	opened = 1;
	pthread_cond_broadcast(&changed);
	pthread_mutex_unlock(&mutex);
	pthread_join(caller, &result);
	printf("called: %ld\n", (long)result);

	move(server_id, 0);
	move(server_id, 1);
	pthread_create(&other, NULL, outlive_main, NULL);
	return 0;
}
