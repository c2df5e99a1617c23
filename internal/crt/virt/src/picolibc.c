/* What picolibc asks of the system beneath it, besides the POSIX calls on files and clocks. */
#include "runtime.h"
#include <assert.h>
#include <stdlib.h>
#include <sys/lock.h>

/*
 * The locking interface. picolibc has empty versions of all its names in one
 * object, which would clash with these if a single one were left to it.
 */
struct __lock {
	struct mutex mutex;
};

/* Guards the environment and the time zone. */
struct __lock __lock___libc_recursive_mutex;

/* A lock for which the heap has no room becomes the library's one lock. */
void __retarget_lock_init_recursive(_LOCK_T *lock)
{
	if (!(*lock = calloc(1, sizeof **lock)))
		*lock = &__lock___libc_recursive_mutex;
}

void __retarget_lock_close_recursive(_LOCK_T lock)
{
	if (lock != &__lock___libc_recursive_mutex)
		free(lock);
}

void __retarget_lock_acquire_recursive(_LOCK_T lock)
{
	defer_abort();
	__bp_mutex_lock(&lock->mutex);
}

void __retarget_lock_release_recursive(_LOCK_T lock)
{
	__bp_mutex_unlock(&lock->mutex);
	allow_abort();
}

void __retarget_lock_init(_LOCK_T *) __attribute__((alias("__retarget_lock_init_recursive")));
void __retarget_lock_close(_LOCK_T) __attribute__((alias("__retarget_lock_close_recursive")));
void __retarget_lock_acquire(_LOCK_T) __attribute__((alias("__retarget_lock_acquire_recursive")));
void __retarget_lock_release(_LOCK_T) __attribute__((alias("__retarget_lock_release_recursive")));

void __assert_func(const char *file, int line, const char *function, const char *expression)
{
	(void)file, (void)line, (void)function;
	__bp_fail(__BP_ERR_ASSERT, (long)expression, 0, 0);
}
