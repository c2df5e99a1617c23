/*
 * Read-write locks. A guard protects the fields, and every change that may let someone in wakes all
 * waiters to look again. Readers come first, except as real-time priorities or the lock's kind demand.
 */
#include "pthreads.h"

_Static_assert(sizeof(struct mutex) == sizeof((pthread_rwlock_t *)0)->__guard, "the guard is one");
_Static_assert(sizeof((pthread_rwlock_t *)0)->__holders == __BP_MAX_HOLDERS * sizeof(bp_task), "reports read so many");

/* These take and release the guard. */
static void guard(pthread_rwlock_t *l)
{
	defer_abort();
	mutex_take((struct mutex *)l->__guard);
}

static void unguard(pthread_rwlock_t *l)
{
	mutex_unlock_to_all((struct mutex *)l->__guard);
	allow_abort();
}

/* Down to lock, the caller holds the guard. */

static bp_event *changes(pthread_rwlock_t *l)
{
	return (bp_event *)&l->__count;
}

static void wake_waiters(pthread_rwlock_t *l)
{
	if (l->__waiters)
		__bp_wake_some(changes(l), 1, ALL_WAITERS);
}

/* Returns the place of a task among the holders, or null. 0 finds a free place. */
static bp_task *place_of(pthread_rwlock_t *l, bp_task task)
{
	for (int i = 0; i < __BP_MAX_HOLDERS; i++)
		if (l->__holders[i] == task)
			return &l->__holders[i];
	return NULL;
}

static unsigned unlisted_readers(const pthread_rwlock_t *l)
{
	unsigned count = l->__readers;

	for (int i = 0; i < __BP_MAX_HOLDERS; i++)
		count -= l->__holders[i] != 0;
	return count;
}

static int real_time_priority(const struct thread *t)
{
	return t && __atomic_load_n(&t->policy, __ATOMIC_RELAXED) != SCHED_OTHER ? __atomic_load_n(&t->priority, __ATOMIC_RELAXED) : 0;
}

/* Returns whether a real-time thread of at least some priority waits to write, or else to do either. */
static int is_awaited_by(const pthread_rwlock_t *l, int least, int writers_only)
{
	for (unsigned i = 0; l->__real_time_waiters && i < __atomic_load_n(&__bp_thread_count, __ATOMIC_RELAXED); i++) {
		const struct thread *t = &__bp_threads[i];
		if (__atomic_load_n(&t->awaited_rwlock, __ATOMIC_RELAXED) == l && t != __bp_current && (t->awaits_writing || !writers_only) &&
		    real_time_priority(t) >= least && is_alive(t->task))
			return 1;
	}
	return 0;
}

static int may_enter(pthread_rwlock_t *l, int writing)
{
	int prefers_writers = l->__kind == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP, priority = real_time_priority(__bp_current);

	if (l->__writing)
		return 0;
	if (writing)
		return !l->__readers && !is_awaited_by(l, priority + 1, prefers_writers);
	if (!l->__waiting_writers)
		return 1;
	if (prefers_writers)
		return 0;
	/* One that may be reading already must not wait for a writer, who waits for it. */
	return place_of(l, __bp_self->__self) || unlisted_readers(l) || !is_awaited_by(l, priority, 1);
}

struct waiter {
	pthread_rwlock_t *lock;
	int writing, real_time;
};

/* Counts the caller in among the waiters, by 1, or out, by -1. */
static void count_waiter(const struct waiter *w, int step)
{
	w->lock->__waiters += step;
	w->lock->__waiting_writers += step * w->writing;
	if (step < 0 && w->lock->__patient_writer == __bp_self->__self)
		w->lock->__patient_writer = 0;
	if (w->real_time) {
		w->lock->__real_time_waiters += step;
		__bp_current->awaits_writing = w->writing;
		__atomic_store_n(&__bp_current->awaited_rwlock, step > 0 ? w->lock : NULL, __ATOMIC_RELAXED);
	}
}

/* For a waiter that is cancelled. Takes and releases the guard. */
static void give_up(void *waiter)
{
	struct waiter *w = waiter;

	guard(w->lock);
	count_waiter(w, -1);
	wake_waiters(w->lock);
	unguard(w->lock);
}

/* Words a wait for reports. A reader that only gives way to writers does not depend on the holders: the writers may give up. */
static void explain(struct wait *w, const pthread_rwlock_t *l, int writing)
{
	w->peer = l->__holders[0];
	if (writing) {
		w->text = "waits to write under the read-write lock {object}, {holders}";
	} else if (l->__writing) {
		w->text = "waits to read under the read-write lock {object}, {holders}";
	} else if (l->__kind == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP && l->__patient_writer) {
		w->text = "waits to read under the read-write lock {object}, behind {peer}, which waits to write";
		w->peer = l->__patient_writer;
	} else {
		w->text = "waits to read under the read-write lock {object}, behind a thread that waits to write";
		w->peer = 0;
	}
}

/* Waits until the caller may enter, and releases the guard meanwhile. */
static int await_turn(pthread_rwlock_t *l, int writing, long deadline)
{
	struct wait w = { deadline, 0, "rwlock", NULL, l, 0 };
	struct waiter self = { l, writing, real_time_priority(__bp_current) != 0 };
	enum wait_end end;
	int entered;

	count_waiter(&self, 1);
	pthread_cleanup_push(give_up, &self);
	do {
		unsigned long seen = l->__count;
		if (writing && deadline == BP_FOREVER)
			l->__patient_writer = __bp_self->__self;
		explain(&w, l, writing);
		unguard(l);
		end = await_event(&w, changes(l), seen);
		guard(l);
	} while (!(entered = may_enter(l, writing)) && end != WAIT_TIMED_OUT);
	pthread_cleanup_pop(0);
	count_waiter(&self, -1);
	if (!entered)
		wake_waiters(l); /* they may have been giving way to it */
	return entered ? 0 : ETIMEDOUT;
}

/* Takes the lock. */
static int lock(pthread_rwlock_t *l, int writing, long deadline)
{
	int error = 0;

	__BP_CHECKED(__bp_check_point(l));
	hold_alerts();
	guard(l);
	if (l->__writing && l->__holders[0] == __bp_self->__self)
		error = deadline == NO_WAIT ? EBUSY : EDEADLK;
	else if (!may_enter(l, writing))
		error = deadline < 0 ? refusal_to_wait(deadline) : await_turn(l, writing, deadline);
	if (!error) {
		bp_task *place = place_of(l, 0);
		if (place)
			*place = __bp_self->__self;
		l->__writing = writing;
		l->__readers += !writing;
	}
	unguard(l);
	if (!error) {
		__BP_CHECKED(__bp_check_order(l, &l->__mark, writing ? __BP_HELD_AS_LOCK : __BP_HELD_AS_READER, deadline == BP_FOREVER));
		__BP_CHECKED(__bp_check_locked(l, writing ? __BP_HELD_AS_LOCK : __BP_HELD_AS_READER));
	}
	release_alerts();
	return error;
}

STANDARD int pthread_rwlock_unlock(pthread_rwlock_t *l)
{
	guard(l);
	bp_task *place = place_of(l, __bp_self->__self);
	int holds = place || (!l->__writing && unlisted_readers(l));
	if (holds) {
		__BP_CHECKED(__bp_check_unlocking(l, l->__writing ? __BP_HELD_AS_LOCK : __BP_HELD_AS_READER));
		if (place)
			*place = 0;
		l->__readers -= !l->__writing;
		l->__writing = 0;
		if (!l->__readers)
			wake_waiters(l);
	}
	unguard(l);
	return holds ? 0 : EPERM;
}

STANDARD int pthread_rwlock_rdlock(pthread_rwlock_t *l)
{
	return lock(l, 0, BP_FOREVER);
}

STANDARD int pthread_rwlock_tryrdlock(pthread_rwlock_t *l)
{
	return lock(l, 0, NO_WAIT);
}

STANDARD int pthread_rwlock_timedrdlock(pthread_rwlock_t *restrict l, const struct timespec *restrict time)
{
	return lock(l, 0, __bp_deadline(CLOCK_REALTIME, time));
}

STANDARD int pthread_rwlock_clockrdlock(pthread_rwlock_t *restrict l, clockid_t clock, const struct timespec *restrict time)
{
	return is_clock_for_waits(clock) ? lock(l, 0, __bp_deadline(clock, time)) : EINVAL;
}

STANDARD int pthread_rwlock_wrlock(pthread_rwlock_t *l)
{
	return lock(l, 1, BP_FOREVER);
}

STANDARD int pthread_rwlock_trywrlock(pthread_rwlock_t *l)
{
	return lock(l, 1, NO_WAIT);
}

STANDARD int pthread_rwlock_timedwrlock(pthread_rwlock_t *restrict l, const struct timespec *restrict time)
{
	return lock(l, 1, __bp_deadline(CLOCK_REALTIME, time));
}

STANDARD int pthread_rwlock_clockwrlock(pthread_rwlock_t *restrict l, clockid_t clock, const struct timespec *restrict time)
{
	return is_clock_for_waits(clock) ? lock(l, 1, __bp_deadline(clock, time)) : EINVAL;
}

STANDARD int pthread_rwlock_init(pthread_rwlock_t *restrict l, const pthread_rwlockattr_t *restrict attr)
{
	*l = (pthread_rwlock_t){ .__kind = attr ? attr->__kind : PTHREAD_RWLOCK_PREFER_READER_NP };
	return 0;
}

/* Takes and releases the guard, so that the last to unlock has left it. */
STANDARD int pthread_rwlock_destroy(pthread_rwlock_t *l)
{
	guard(l);
	int busy = l->__writing || l->__readers || l->__waiters;
	unguard(l);
	return busy ? EBUSY : 0;
}
