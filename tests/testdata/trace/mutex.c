/* The textbook's inversion among threads, on one SBC. With an argument, the mutex inherits priorities. */
#include <backplane.h>
#include <pthread.h>

static pthread_mutex_t mutex;

static pthread_t start(void *(*function)(void *), int priority)
{
	pthread_attr_t attributes;
	pthread_t thread;

	pthread_attr_init(&attributes);
	pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
	pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
	pthread_attr_setschedparam(&attributes, &(struct sched_param){ .sched_priority = priority });
	pthread_create(&thread, &attributes, function, NULL);
	return thread;
}

static void *high(void *unused)
{
	pthread_mutex_lock(&mutex); /* contended */
	pthread_mutex_unlock(&mutex);
	return unused;
}

static void *middle(void *unused)
{
	for (long end = bp_now() + 3000000; bp_now() < end;)
		;
	return unused;
}

static void *low(void *unused)
{
	pthread_mutex_lock(&mutex);
	start(high, 30);
	start(middle, 20);
	pthread_mutex_unlock(&mutex);
	return unused;
}

int main(int argc, char **argv)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, argc > 1 ? PTHREAD_PRIO_INHERIT : PTHREAD_PRIO_NONE);
	pthread_mutex_init(&mutex, &attributes);
	pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){ .sched_priority = 40 });
	return pthread_join(start(low, 10), NULL);
}
