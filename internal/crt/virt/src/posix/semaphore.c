/* POSIX's semaphores, which are the kernel's. The count is negative while tasks wait. */
#include "clock.h"
#include "signals.h"
#include <semaphore.h>

STANDARD int sem_init(sem_t *s, int shared, unsigned value)
{
	(void)shared;
	if (value > SEM_VALUE_MAX)
		return fail_with(EINVAL);
	*s = (sem_t){ .__count = value };
	return 0;
}

static int count_of(const sem_t *s)
{
	return __atomic_load_n(&s->__count, __ATOMIC_ACQUIRE);
}

STANDARD int sem_destroy(sem_t *s)
{
	return fail_with(count_of(s) < 0 ? EBUSY : 0);
}

STANDARD int sem_getvalue(sem_t *restrict s, int *restrict value)
{
	__BP_CHECKED(__bp_check_point(s));
	int count = count_of(s);

	*value = count > 0 ? count : 0;
	return 0;
}

static inline int try_to_take(sem_t *s)
{
	__BP_CHECKED(__bp_check_point(s));
	for (int count = __atomic_load_n(&s->__count, __ATOMIC_RELAXED); count > 0;)
		if (SWAP_IF(&s->__count, &count, count - 1)) {
			__BP_CHECKED(__bp_check_acquire(s));
			return 1;
		}
	return 0;
}

STANDARD int sem_trywait(sem_t *s)
{
	return try_to_take(s) ? 0 : fail_with(EAGAIN);
}

/* Waits for good if limit is null. */
static int take(sem_t *s, clockid_t clock, const struct timespec *limit)
{
	test_cancel();
	if (try_to_take(s))
		return 0;
	struct wait wait = {
		.deadline = limit ? __bp_deadline(clock, limit) : BP_FOREVER,
		.flags = CANCELLATION_POINT | INTERRUPTIBLE,
		.state = "semaphore",
		.text = s->__text ? s->__text : "waits for the semaphore {object}",
		.object = s,
	};
	struct __bp_result r;

	if (wait.deadline < 0)
		return fail_with(EINVAL);
	hold_alerts();
	do
		r = __bp_await(&wait, __BP_OP_ACQUIRE, (long)&s->__count, 0);
	while (end_of(r) == WAIT_RESTARTABLE);
	if (r.__a0 == 0)
		__BP_CHECKED(__bp_check_acquire(s));
	release_alerts();
	return fail_with(r.__a0 == 0 ? 0 : r.__a0 == __BP_ERR_TIMEOUT ? ETIMEDOUT : r.__a0 == __BP_ERR_ALERTED ? EINTR : EINVAL);
}

STANDARD int sem_wait(sem_t *s)
{
	return take(s, CLOCK_REALTIME, NULL);
}

STANDARD int sem_timedwait(sem_t *restrict s, const struct timespec *restrict limit)
{
	return take(s, CLOCK_REALTIME, limit);
}

STANDARD int sem_clockwait(sem_t *restrict s, clockid_t clock, const struct timespec *restrict limit)
{
	return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC ? take(s, clock, limit) : fail_with(EINVAL);
}

STANDARD int sem_post(sem_t *s)
{
	__BP_CHECKED(__bp_check_point(s));
	int count = __atomic_load_n(&s->__count, __ATOMIC_RELAXED);

	__BP_CHECKED(__bp_check_release(s));
	while (count >= 0 && count < SEM_VALUE_MAX)
		if (SWAP_IF(&s->__count, &count, count + 1))
			return 0;
	if (count == SEM_VALUE_MAX)
		return fail_with(EOVERFLOW);
	return fail_with(__bp_call3(__BP_OP_RELEASE, (long)&s->__count, count, 0).__a0 ? EINVAL : 0);
}
