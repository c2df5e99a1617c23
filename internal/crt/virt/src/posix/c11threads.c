/* <threads.h>. Each function takes or releases what its POSIX counterpart does. */
#include "runtime.h"
#include <errno.h>
#include <threads.h>

static int result_of(int error)
{
	switch (error) {
	case 0:
		return thrd_success;
	case EBUSY:
		return thrd_busy;
	case ENOMEM:
		return thrd_nomem;
	case ETIMEDOUT:
		return thrd_timedout;
	}
	return thrd_error;
}

/* An int is returned in the same register as a pointer. So no function stands between, and reports name the program's own. */
STANDARD int thrd_create(thrd_t *thread, thrd_start_t function, void *argument)
{
	int error = pthread_create(thread, NULL, (void *(*)(void *))(void (*)(void))function, argument);

	return error == EAGAIN ? thrd_nomem : result_of(error);
}

STANDARD thrd_t thrd_current(void)
{
	return pthread_self();
}

STANDARD int thrd_equal(thrd_t a, thrd_t b)
{
	return pthread_equal(a, b);
}

STANDARD int thrd_join(thrd_t thread, int *result)
{
	void *value;
	int error = pthread_join(thread, &value);

	if (!error && result)
		*result = (int)(long)value;
	return result_of(error);
}

STANDARD int thrd_detach(thrd_t thread)
{
	return result_of(pthread_detach(thread));
}

STANDARD void thrd_exit(int result)
{
	pthread_exit((void *)(long)result);
}

STANDARD int thrd_sleep(const struct timespec *time, struct timespec *left)
{
	int error = clock_nanosleep(CLOCK_MONOTONIC, 0, time, left);

	return !error ? 0 : error == EINTR ? -1 : -2;
}

STANDARD void thrd_yield(void)
{
	bp_yield();
}

STANDARD int mtx_init(mtx_t *mutex, int type)
{
	pthread_mutexattr_t attributes;

	if (type & ~(mtx_recursive | mtx_timed))
		return thrd_error;
	pthread_mutexattr_init(&attributes);
	if (type & mtx_recursive)
		pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
	return result_of(pthread_mutex_init(mutex, &attributes));
}

STANDARD void mtx_destroy(mtx_t *mutex)
{
	pthread_mutex_destroy(mutex);
}

STANDARD int mtx_lock(mtx_t *mutex)
{
	return result_of(pthread_mutex_lock(mutex));
}

STANDARD int mtx_trylock(mtx_t *mutex)
{
	return result_of(pthread_mutex_trylock(mutex));
}

STANDARD int mtx_timedlock(mtx_t *restrict mutex, const struct timespec *restrict limit)
{
	return result_of(pthread_mutex_timedlock(mutex, limit));
}

STANDARD int mtx_unlock(mtx_t *mutex)
{
	return result_of(pthread_mutex_unlock(mutex));
}

STANDARD int cnd_init(cnd_t *condition)
{
	return result_of(pthread_cond_init(condition, NULL));
}

STANDARD void cnd_destroy(cnd_t *condition)
{
	pthread_cond_destroy(condition);
}

STANDARD int cnd_wait(cnd_t *condition, mtx_t *mutex)
{
	return result_of(pthread_cond_wait(condition, mutex));
}

STANDARD int cnd_timedwait(cnd_t *restrict condition, mtx_t *restrict mutex, const struct timespec *restrict limit)
{
	return result_of(pthread_cond_timedwait(condition, mutex, limit));
}

STANDARD int cnd_signal(cnd_t *condition)
{
	return result_of(pthread_cond_signal(condition));
}

STANDARD int cnd_broadcast(cnd_t *condition)
{
	return result_of(pthread_cond_broadcast(condition));
}

STANDARD int tss_create(tss_t *key, tss_dtor_t destructor)
{
	return pthread_key_create(key, destructor) ? thrd_error : thrd_success;
}

STANDARD void tss_delete(tss_t key)
{
	pthread_key_delete(key);
}

STANDARD void *tss_get(tss_t key)
{
	return pthread_getspecific(key);
}

STANDARD int tss_set(tss_t key, void *value)
{
	return pthread_setspecific(key, value) ? thrd_error : thrd_success;
}

STANDARD void call_once(once_flag *flag, void (*function)(void))
{
	pthread_once(flag, function);
}
