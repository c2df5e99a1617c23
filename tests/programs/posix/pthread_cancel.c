/* Deferred and asynchronous cancellation, and clean-up handlers.
 * backplane: board virt
 * backplane: sbcs 1,2
 */
#define _GNU_SOURCE
#include "thread_check.h"
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t never = PTHREAD_COND_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t key;
static atomic_int ready, requested;
static char notes[16];

static void note(void *letter) { strcat(notes, letter); }

static void unlock(void *letter)
{
	OK(pthread_mutex_unlock(&mutex));
	note(letter);
}

/* Cancels a thread once it is ready, and compares what it has noted. */
static void cancel(void *(*function)(void *), void *argument, const char *expected)
{
	ready = requested = notes[0] = 0;
	pthread_t t = start(function, argument);
	await_value(&ready, 1);
	pause_briefly();
	OK(pthread_cancel(t));
	requested = 1;
	EQUAL(result_of(t), PTHREAD_CANCELED);
	if (strcmp(notes, expected) != 0) {
		fprintf(stderr, "the notes are %s, not %s\n", notes, expected);
		exit(1);
	}
}

static void *handlers_then_keys(void *unused)
{
	OK(pthread_setspecific(key, "k"));
	pthread_cleanup_push(note, "a");
	pthread_cleanup_push(note, "-");
	pthread_cleanup_pop(0);
	pthread_cleanup_push(note, "b");
	pthread_cleanup_pop(1);
	pthread_cleanup_push(note, "c");
	for (ready = 1;;)
		pthread_testcancel();
	pthread_cleanup_pop(0);
	pthread_cleanup_pop(0);
	return NULL;
}

static void *in_condition(void *unused)
{
	OK(pthread_mutex_lock(&mutex));
	pthread_cleanup_push(unlock, "u");
	for (ready = 1;;)
		OK(pthread_cond_wait(&never, &mutex));
	pthread_cleanup_pop(0);
	return NULL;
}

static void *in_sleep(void *unused)
{
	for (ready = 1;;)
		sleep(1000);
	return NULL;
}

static void *in_join(void *thread)
{
	ready = 1;
	return (void *)result_of(*(pthread_t *)thread);
}

static void *disabled(void *asynchronous)
{
	int old;

	OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &old));
	EQUAL(old, PTHREAD_CANCEL_ENABLE);
	OK(pthread_setcanceltype(asynchronous ? PTHREAD_CANCEL_ASYNCHRONOUS : PTHREAD_CANCEL_DEFERRED, &old));
	EQUAL(old, PTHREAD_CANCEL_DEFERRED);
	ready = 1;
	await_value(&requested, 1);
	pthread_testcancel();
	note("d");
	OK(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL));
	if (asynchronous)
		for (;;)
			;
	note("e");
	pthread_testcancel();
	return NULL;
}

/* A request that is only deferred leaves the registers of a computation as they were. */
static void *computing(void *unused)
{
	double half = 0;
	long count = 0;

	for (ready = 1; !requested; count++)
		half += 0.5;
	CHECK(half * 2 == count);
	note("c");
	pthread_testcancel();
	return NULL;
}

static void *spinning(void *unused)
{
	pthread_cleanup_push(note, "s");
	OK(pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL));
	for (ready = 1;;)
		;
	pthread_cleanup_pop(0);
	return NULL;
}

static void *in_mutex(void *asynchronous)
{
	if (asynchronous)
		OK(pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL));
	ready = 1;
	OK(pthread_mutex_lock(&mutex)); /* which is no cancellation point */
	unlock("m");
	pthread_testcancel();
	return NULL;
}

static void sleep_once(void) { in_sleep(NULL); }
static void note_once(void) { note("o"); }
static void *in_once(void *unused) { return (void *)(long)pthread_once(&once, sleep_once); }

static void *exiting(void *unused)
{
	pthread_cleanup_push(note, "x");
	pthread_exit((void *)3);
	pthread_cleanup_pop(0);
}

static void *itself(void *unused)
{
	OK(pthread_cancel(pthread_self()));
	note("i");
	pthread_testcancel();
	return NULL;
}

static void *only_sleep(void *unused)
{
	for (;;)
		sleep(1000);
	return NULL;
}

int main(void)
{
	OK(pthread_key_create(&key, note));
	EQUAL(pthread_setcancelstate(99, NULL), EINVAL);
	EQUAL(pthread_setcanceltype(99, NULL), EINVAL);
	cancel(handlers_then_keys, NULL, "bcak");
	cancel(in_condition, NULL, "u");
	OK(pthread_cond_destroy(&never));
	cancel(in_sleep, NULL, "");
	cancel(disabled, NULL, "de");
#ifndef __GLIBC__ /* there such a thread's result is not PTHREAD_CANCELED */
	cancel(disabled, &key, "d");
#endif
	cancel(computing, NULL, "c");
	cancel(spinning, NULL, "s");
	cancel(in_once, NULL, "");
	OK(pthread_once(&once, note_once));
	EQUAL(notes[0], 'o');

	pthread_t t = start(only_sleep, NULL);
	cancel(in_join, &t, "");
	OK(pthread_cancel(t));
	EQUAL(result_of(t), PTHREAD_CANCELED); /* it can still be joined */

	t = start(only_sleep, NULL); /* perhaps before it has begun */
	OK(pthread_cancel(t));
	EQUAL(result_of(t), PTHREAD_CANCELED);

	OK(pthread_mutex_lock(&mutex));
	cancel(in_mutex, &key, "");
	t = start(in_mutex, NULL);
	pause_briefly();
	OK(pthread_cancel(t));
	pause_briefly();
	OK(pthread_mutex_unlock(&mutex));
	EQUAL(result_of(t), PTHREAD_CANCELED);
	EQUAL(elsewhere(exiting, NULL), 3);
	EQUAL(elsewhere(itself, NULL), PTHREAD_CANCELED);
	CHECK(strcmp(notes, "mxi") == 0);
}
