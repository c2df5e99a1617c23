// The parts of <bp/parallel.h> and <bp/sync.h> that are not inline.
#include "runtime.h"
#include <bp/language.h>
#include <string.h>

__cc_par::__cc_par() {}

// A branch is a child, so it is aborted with its parent and the parent's stack outlasts it.
void __cc_par::__launch(const __cc_type *kind, void (*run)(void *), void *parcel, unsigned long size)
{
	long branch = __bp_call6(__BP_OP_FORK, (long)run, (long)parcel, size, (long)kind, __count + 1, BP_ANY_SBC).__a0;

	if (branch == __BP_ERR_NO_TASKS || branch == __BP_ERR_NO_STACKS)
		return run(parcel);
	if (branch < 0)
		__bp_fail(branch, 0, (long)kind, 0);
	if (__count == __room) {
		__cc_pid *wider = new __cc_pid[__room *= 2];
		memcpy(wider, __branches, __count * sizeof *wider);
		if (__branches != __few)
			delete[] __branches;
		__branches = wider;
	}
	__branches[__count++] = branch;
}

void __cc_par::__join()
{
	__bp_explain("par", "waits for {peer} to finish", nullptr, 0);
	for (unsigned long i = 0; i < __count; i++)
		await_end(__branches[i]);
	__bp_explain(nullptr, nullptr, nullptr, 0);
	if (__branches != __few)
		delete[] __branches;
}

// The lock of an object, for as long as it has users. Then it may serve another.
struct __cc_exclusion {
	__cc_exclusion *next;
	const volatile void *object;
	const void *kind;
	long users;
	struct mutex mutex;
};

enum { BUCKET_BITS = 8 };

// Finds or makes an object's exclusion, and counts the caller as a user. Takes and releases its bucket's mutex.
static __cc_exclusion *exclusion_for(const volatile void *object, const void *kind)
{
	static struct {
		struct mutex mutex;
		__cc_exclusion *first;
	} buckets[1 << BUCKET_BITS];
	auto &bucket = buckets[(unsigned long)object * 0x9e3779b97f4a7c15 >> (64 - BUCKET_BITS)];
	__cc_exclusion *e, *idle = nullptr;

	defer_abort();
	__bp_mutex_lock(&bucket.mutex);
	for (e = bucket.first; e && (e->object != object || e->kind != kind); e = e->next)
		if (__atomic_load_n(&e->users, __ATOMIC_ACQUIRE) == 0)
			idle = e;
	if (!e && !(e = idle))
		e = bucket.first = new __cc_exclusion{ bucket.first, object, kind, 0, {} };
	e->object = object;
	e->kind = kind;
	__atomic_add_fetch(&e->users, 1, __ATOMIC_SEQ_CST);
	__bp_mutex_unlock(&bucket.mutex);
	allow_abort();
	return e;
}

// Takes the object's mutex.
void __cc_atomic::__enter(const volatile void *object, const void *kind)
{
	__BP_CHECKED(__bp_check_point(object));
	__held = exclusion_for(object, kind);
	__bp_explain("atomic", object ? "waits for {peer} to leave an atomic function of the object {object}"
				      : "waits for {peer} to leave an atomic function", object, 0);
	__bp_mutex_lock(&__held->mutex);
	__bp_explain(nullptr, nullptr, nullptr, 0);
	__BP_CHECKED(__bp_check_locked(object, __BP_HELD_AS_ATOMIC));
}

// Releases the object's mutex.
__cc_atomic::~__cc_atomic()
{
	__BP_CHECKED(__bp_check_unlocking(__held->object, __BP_HELD_AS_ATOMIC));
	__bp_mutex_unlock(&__held->mutex);
	__atomic_sub_fetch(&__held->users, 1, __ATOMIC_SEQ_CST);
}

void __cc_once::__await() const
{
	__bp_explain("sync", "waits for any task to write the sync variable {object}", this, 0);
	bp_event_wait(const_cast<bp_event *>(&__defined), 0, BP_FOREVER);
	__BP_CHECKED(__bp_check_acquire(&__defined));
	__bp_explain(nullptr, nullptr, nullptr, 0);
}

// A writer that has claimed the variable is not aborted until it has published the value.
void __cc_once::__claim()
{
	defer_abort();
	if (__atomic_exchange_n(&__claimed, 1, __ATOMIC_SEQ_CST))
		fail("a second write to a sync variable");
}

void __cc_once::__publish()
{
	__BP_CHECKED(__bp_check_release(&__defined));
	bp_event_wake(&__defined);
	allow_abort();
}
