/* Creating, joining and detaching threads; their attributes, stacks, names and keys; once.
 * backplane: board virt
 * backplane: sbcs 1,2
 */
#define _GNU_SOURCE
#include "thread_check.h"
#include <fenv.h>
#include <limits.h>

static pthread_t stored;
static atomic_int stage;

static void *echo(void *argument) { return argument; }
static void *is_stored(void *unused) { return (void *)(long)pthread_equal(stored, pthread_self()); }
static void *join_it(void *thread) { return (void *)(long)pthread_join(*(pthread_t *)thread, NULL); }

static void *exit_early(void *argument)
{
	pthread_exit(argument);
}

static void *await_stage(void *n)
{
	await_value(&stage, (long)n);
	return n;
}

static void *spin_until_stage(void *n)
{
	while (stage != (long)n)
		;
	return n;
}

static void *set_stage(void *n)
{
	stage = (long)n;
	return NULL;
}

static void joining(void)
{
	EQUAL(elsewhere(echo, (void *)7), 7);
	EQUAL(elsewhere(exit_early, (void *)8), 8);
	OK(pthread_create(&stored, NULL, is_stored, NULL));
	CHECK(result_of(stored));
	EQUAL(pthread_join(pthread_self(), NULL), EDEADLK);

	pthread_t t = start(await_stage, (void *)1);
	struct timespec soon = from_now(CLOCK_REALTIME, MILLISECOND), late = from_now(CLOCK_MONOTONIC, 1000000 * MILLISECOND);
	void *result;
	CHECK(!pthread_equal(t, pthread_self()));
	EQUAL(pthread_tryjoin_np(t, NULL), EBUSY);
	EQUAL(pthread_timedjoin_np(t, NULL, &soon), ETIMEDOUT);
	CHECK(has_passed(CLOCK_REALTIME, soon));
	stage = 1;
	OK(pthread_clockjoin_np(t, &result, CLOCK_MONOTONIC, &late));
	EQUAL(result, 1);
#ifndef __GLIBC__ /* there the pthread_t of a joined thread must not be used */
	EQUAL(pthread_join(t, NULL), ESRCH);
	EQUAL(pthread_detach(t), ESRCH);
	EQUAL(pthread_cancel(t), ESRCH);
#endif

	pthread_t spinner = start(spin_until_stage, (void *)2); /* it never yields */
	pause_briefly();
	elsewhere(set_stage, (void *)2);
	EQUAL(result_of(spinner), 2);

	t = start(await_stage, (void *)-1);
	OK(pthread_detach(t));
	EQUAL(pthread_detach(t), EINVAL);
	EQUAL(elsewhere(join_it, &t), EINVAL);
	OK(pthread_cancel(t));
}

static void attributes(void)
{
	pthread_attr_t a;
	pthread_t t;
	size_t size;
	int value;

	OK(pthread_attr_init(&a));
	OK(pthread_attr_getdetachstate(&a, &value));
	EQUAL(value, PTHREAD_CREATE_JOINABLE);
	OK(pthread_attr_getinheritsched(&a, &value));
	EQUAL(value, PTHREAD_INHERIT_SCHED);
	OK(pthread_attr_getschedpolicy(&a, &value));
	EQUAL(value, SCHED_OTHER);
	OK(pthread_attr_getscope(&a, &value));
	EQUAL(value, PTHREAD_SCOPE_SYSTEM);
	EQUAL(pthread_attr_setscope(&a, PTHREAD_SCOPE_PROCESS), ENOTSUP);
	EQUAL(pthread_attr_setscope(&a, 99), EINVAL);
	EQUAL(pthread_attr_setdetachstate(&a, 99), EINVAL);
	EQUAL(pthread_attr_setinheritsched(&a, 99), EINVAL);
	EQUAL(pthread_attr_setschedpolicy(&a, 99), EINVAL);
	EQUAL(pthread_attr_setstacksize(&a, PTHREAD_STACK_MIN - 1), EINVAL);
	OK(pthread_attr_setguardsize(&a, 12345));
	OK(pthread_attr_getguardsize(&a, &size));
	EQUAL(size, 12345);
	OK(pthread_attr_setdetachstate(&a, PTHREAD_CREATE_DETACHED));
	OK(pthread_create(&t, &a, set_stage, (void *)3));
	await_value(&stage, 3);
	OK(pthread_attr_setstacksize(&a, (size_t)1 << 50));
	EQUAL(pthread_create(&t, &a, echo, NULL), EAGAIN);
	OK(pthread_attr_destroy(&a));
}

/* Uses so many frames of 64 KiB. */
static __attribute__((noipa)) void *descend(void *frames)
{
	volatile char frame[64 << 10];

	frame[0] = 1;
	return frames ? (char *)descend((char *)frames - 1) + frame[0] : NULL;
}

static void *check_own_stack(void *expected_base)
{
	pthread_attr_t a;
	void *base;
	size_t size;

	OK(pthread_getattr_np(pthread_self(), &a));
	OK(pthread_attr_getstack(&a, &base, &size));
	CHECK((size_t)((char *)&a - (char *)base) < size);
	CHECK(!expected_base || base == expected_base);
	OK(pthread_attr_destroy(&a));
	return (void *)size;
}

static void stacks(void)
{
	static _Alignas(4096) char supplied[256 << 10];
	pthread_attr_t a;
	pthread_t t;
	size_t size;

	check_own_stack(NULL);
	OK(pthread_attr_init(&a));
	OK(pthread_attr_getstacksize(&a, &size));
	EQUAL(elsewhere(descend, (void *)(size >> 17)), size >> 17);
	OK(pthread_attr_setstacksize(&a, 32 << 20));
	OK(pthread_create(&t, &a, descend, (void *)400));
	EQUAL(result_of(t), 400);
	OK(pthread_attr_setstacksize(&a, PTHREAD_STACK_MIN + 65536));
	OK(pthread_create(&t, &a, check_own_stack, NULL));
	CHECK(result_of(t) >= PTHREAD_STACK_MIN + 65536);
	OK(pthread_attr_setstack(&a, supplied, sizeof supplied));
	OK(pthread_create(&t, &a, check_own_stack, supplied));
	EQUAL(result_of(t), sizeof supplied);
}

static void names(void)
{
	pthread_t t = start(await_stage, (void *)4);
	char name[16];

	OK(pthread_setname_np(t, "fifteen-letters"));
	EQUAL(pthread_setname_np(t, "sixteen--letters"), ERANGE);
	OK(pthread_getname_np(t, name, sizeof name));
	CHECK(strcmp(name, "fifteen-letters") == 0);
	EQUAL(pthread_getname_np(t, name, 4), ERANGE);
	stage = 4;
	result_of(t);
}

static pthread_key_t key, stubborn;
static long destroyed, stubborn_rounds;

static void destroy(void *value)
{
	CHECK(!pthread_getspecific(key));
	destroyed += (long)value;
}

static void set_again(void *value)
{
	stubborn_rounds++;
	OK(pthread_setspecific(stubborn, value));
}

static void *use_keys(void *value)
{
	CHECK(!pthread_getspecific(key));
	OK(pthread_setspecific(key, value));
	OK(pthread_setspecific(stubborn, value));
	return pthread_getspecific(key);
}

static void keys(void)
{
	static pthread_key_t all[PTHREAD_KEYS_MAX + 1];
	int count = 0, error;

	OK(pthread_key_create(&key, destroy));
	OK(pthread_key_create(&stubborn, set_again));
	OK(pthread_setspecific(key, (void *)100));
	EQUAL(elsewhere(use_keys, (void *)5), 5);
	EQUAL(elsewhere(use_keys, NULL), 0);
	EQUAL(destroyed, 5);
	EQUAL(stubborn_rounds, PTHREAD_DESTRUCTOR_ITERATIONS);
	EQUAL(pthread_getspecific(key), 100);
	OK(pthread_key_delete(key));
	OK(pthread_key_delete(stubborn));
	EQUAL(destroyed, 5);
	while (!(error = pthread_key_create(&all[count], NULL)))
		CHECK(!pthread_getspecific(all[count++]));
	EQUAL(error, EAGAIN);
	EQUAL(count, PTHREAD_KEYS_MAX);
}

static pthread_once_t once = PTHREAD_ONCE_INIT;
static int initialized;

static void initialize(void)
{
	pause_briefly();
	initialized++;
}

static void *count_initializations(void *unused)
{
	OK(pthread_once(&once, initialize));
	return (void *)(long)initialized;
}

static void hundreds_call_once(void)
{
	pthread_t threads[300];

	for (int i = 0; i < 300; i++)
		threads[i] = start(count_initializations, NULL);
	for (int i = 0; i < 300; i++)
		EQUAL(result_of(threads[i]), 1);
}

static void *rounding(void *unused) { return (void *)(long)fegetround(); }

int main(void)
{
	joining();
	attributes();
	stacks();
	names();
	keys();
	hundreds_call_once();
	OK(fesetround(FE_UPWARD));
	EQUAL(elsewhere(rounding, NULL), FE_UPWARD);
}
