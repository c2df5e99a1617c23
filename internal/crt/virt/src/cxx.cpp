// What compiled C++ expects of its support library.
#include "runtime.h"
#include <malloc.h>
#include <new>
#include <stdlib.h>

static void *or_fail(void *block)
{
	if (!block)
		fail("new found no more memory");
	return block;
}

using std::align_val_t;
using std::nothrow_t;

STANDARD void *operator new(size_t size) { return or_fail(malloc(size ? size : 1)); }
STANDARD void *operator new[](size_t size) { return operator new(size); }
STANDARD void *operator new(size_t size, const nothrow_t &) noexcept { return malloc(size ? size : 1); }
STANDARD void *operator new[](size_t size, const nothrow_t &tag) noexcept { return operator new(size, tag); }
STANDARD void *operator new(size_t size, align_val_t to) { return or_fail(memalign(size_t(to), size ? size : 1)); }
STANDARD void *operator new[](size_t size, align_val_t to) { return operator new(size, to); }

STANDARD void operator delete(void *block) noexcept { free(block); }
STANDARD void operator delete[](void *block) noexcept { operator delete(block); }
STANDARD void operator delete(void *block, size_t) noexcept { operator delete(block); }
STANDARD void operator delete[](void *block, size_t) noexcept { operator delete[](block); }
STANDARD void operator delete(void *block, align_val_t) noexcept { free(block); }
STANDARD void operator delete[](void *block, align_val_t to) noexcept { operator delete(block, to); }
STANDARD void operator delete(void *block, size_t, align_val_t to) noexcept { operator delete(block, to); }
STANDARD void operator delete[](void *block, size_t, align_val_t to) noexcept { operator delete[](block, to); }

// The guard of a function's static object. Each gets a lock of its own, so that
// a constructor may wait for a process that is constructing another.
struct guard {
	char done;
	unsigned lock; // its address: the heap lies below 4 GiB
};

static bp_lock *lock_of(guard *g)
{
	unsigned known = __atomic_load_n(&g->lock, __ATOMIC_ACQUIRE);

	if (!known) {
		void *made = or_fail(calloc(1, sizeof(bp_lock)));
		if (SWAP_IF(&g->lock, &known, (unsigned long)made))
			return static_cast<bp_lock *>(made);
		free(made);
	}
	return reinterpret_cast<bp_lock *>((unsigned long)known);
}

extern "C" {

// Returns 1, with the guard's lock held, if the caller is to construct the object.
// If the task that was constructing it is killed, the next one starts again.
int __cxa_guard_acquire(guard *g)
{
	bp_lock_get(lock_of(g), BP_FOREVER);
	__BP_CHECKED(__bp_check_acquire(g));
	if (!g->done)
		return 1;
	bp_lock_release(lock_of(g));
	return 0;
}

// Releases the guard's lock.
void __cxa_guard_release(guard *g)
{
	__BP_CHECKED(__bp_check_release(g));
	__atomic_store_n(&g->done, 1, __ATOMIC_RELEASE);
	bp_lock_release(lock_of(g));
}

void __cxa_pure_virtual() { fail("a pure virtual function was called"); }
void __cxa_throw_bad_array_new_length() { fail("new was given an impossible array length"); }

}
