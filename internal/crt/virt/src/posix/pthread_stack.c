/* Threads' stacks: how large they are, and those that a program supplies. */
#include "pthreads.h"

/*
 * Programs expect a thread's stack to be as large as main's, and there is room for only some hundreds of
 * those. So this many threads at a time get one by default, and further ones get a process's.
 */
enum { LARGE_STACKS = 256 };

static unsigned large_stacks;

/* Thread-local variables are kept on each stack. As in the loader, whole pages of them are not counted against it. */
static size_t thread_local_room(void)
{
	return __bp_tls.size & -(size_t)PAGE_BYTES;
}

static size_t usual_stack_size(void)
{
	return __bp_call3(__BP_OP_STACK_SIZE, 0, 0, 0).__a0 - thread_local_room();
}

size_t __bp_default_stack_size(void)
{
	return __bp_call3(__BP_OP_STACK_SIZE, 0, 0, 0).__a1 - thread_local_room();
}

void __bp_uncount_large_stack(void)
{
	__atomic_fetch_sub(&large_stacks, 1, __ATOMIC_RELAXED);
}

static struct __bp_result start(struct birth *b, long (*entry)(void *), int sbc)
{
	size_t size = b->attr.__stack ? __BP_LEAST_STACK : b->attr.__stack_size;

	if (size <= __BP_LARGEST_STACK) /* or the kernel refuses it anyway */
		size += thread_local_room();
	return __bp_call6(__BP_OP_START_THREAD, (long)entry, (long)b, (long)b->function, size, b->attr.__priority, sbc);
}

/* Chooses the size of the stack, notes that in b, and starts the task. Gives the kernel's results. */
struct __bp_result __bp_start_task(struct birth *b, long (*entry)(void *), int sbc)
{
	size_t large = __bp_default_stack_size();

	if (b->attr.__stack || (b->attr.__stack_size && b->attr.__stack_size != large))
		return start(b, entry, sbc);
	int chosen = b->attr.__stack_size != 0;
	b->attr.__stack_size = large;
	b->has_large_stack = 1;
	if (__atomic_fetch_add(&large_stacks, 1, __ATOMIC_RELAXED) < LARGE_STACKS || chosen) {
		struct __bp_result r = start(b, entry, sbc);
		if (r.__a0 > 0)
			return r;
	}
	__bp_uncount_large_stack();
	if (chosen)
		return (struct __bp_result){ __BP_ERR_NO_STACKS, 0, 0 };
	b->has_large_stack = 0;
	b->attr.__stack_size = usual_stack_size();
	return start(b, entry, sbc);
}

/* Calls run(t) with the stack pointer at top. Unwinding ends here. */
__attribute__((naked, noreturn)) static void call_on_stack(__attribute__((unused)) struct thread *t,
							   __attribute__((unused)) void (*run)(struct thread *), __attribute__((unused)) void *top)
{
	__asm__(".cfi_undefined ra\n"
		"	andi sp, a2, -16\n"
		"	jalr a1\n"
		"	unimp");
}

/* A supplied stack has no gap below it. So an overflow is told by a change of its lowest bytes. */
enum { WATCHED_BYTES = 32 };

static __thread unsigned long first_digest;

static unsigned long digest(const struct thread *t)
{
	unsigned long sum = 0;

	for (int i = 0; i < WATCHED_BYTES; i++)
		sum = sum * 257 + ((const unsigned char *)t->supplied_stack)[i];
	return sum;
}

void __bp_run_on_supplied_stack(struct thread *t, void (*run)(struct thread *))
{
	first_digest = digest(t);
	__bp_self->__stack_base = (unsigned long)t->supplied_stack;
	__bp_self->__stack_size = t->stack_size;
	call_on_stack(t, run, (char *)t->supplied_stack + t->stack_size);
}

void __bp_check_supplied_stack(struct thread *t)
{
	if (digest(t) != first_digest)
		__bp_failf("stack overflow: it has needed more than the %zu KiB that pthread_attr_setstack gave it", t->stack_size / 1024);
}

STANDARD int pthread_getattr_np(pthread_t id, pthread_attr_t *attr)
{
	struct thread *t = __bp_lock_thread(id);

	if (!t)
		return ESRCH;
	*attr = (pthread_attr_t){
		.__stack = t->supplied_stack,
		.__stack_size = t->is_thread ? t->stack_size : id == __bp_main_task ? __bp_default_stack_size() : usual_stack_size(),
		.__guard_size = t->supplied_stack ? 0 : t->guard_size,
		.__affinity = t->affinity,
		.__has_affinity = t->affinity != 0,
		.__detach_state = t->detached ? PTHREAD_CREATE_DETACHED : PTHREAD_CREATE_JOINABLE,
		.__policy = t->policy,
		.__priority = t->policy == SCHED_OTHER ? 0 : __bp_own_priority(t),
	};
	if (!attr->__stack) { /* the kernel's Local is in the top page */
		unsigned long local = (unsigned long)(t->local ? t->local : id == __bp_main_task ? __bp_main_local : __bp_self);
		attr->__stack = (void *)((local | (PAGE_BYTES - 1)) + 1 - thread_local_room() - attr->__stack_size);
	}
	unlock_thread(t);
	return 0;
}
