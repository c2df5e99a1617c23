/*
 * The stack and the thread control block of each task slot.
 *
 * With a block of its own, a task is a thread as far as glibc and libstdc++ can tell: it has its
 * own errno, __thread variables, exception state and cache of free memory, and can own
 * a stream's lock. Only pthread_create makes such a block, so each comes from a thread that ends at
 * once, behind glibc's back. It stays on glibc's lists, as dlopen and fork need, and costs no thread.
 */
#include "system.h"
#include <link.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>

/* What the thread that gives up its block needs for a stack, besides its thread-local storage. */
#define DONOR_STACK (32 << 10)
/* Linux gives out no id from here on. */
#define FIRST_UNUSED_THREAD_ID (1 << 22)
#define THREAD_ATTEMPTS 1000

/* The executable's own thread-local variables. */
static struct {
	const char *pattern;
	size_t filled, size;
	long offset; /* from the thread pointer */
} own_locals;

static size_t donor_size = DONOR_STACK;
static int stack_protection = PROT_READ | PROT_WRITE;
static unsigned long main_thread_pointer;
static bool knows_thread_id;

/* The executable comes first. */
static int survey_object(struct dl_phdr_info *object, size_t size, void *count)
{
	bool is_executable = (*(int *)count)++ == 0;

	(void)size;
	for (const ElfW(Phdr) *h = object->dlpi_phdr; h < object->dlpi_phdr + object->dlpi_phnum; h++) {
		if (h->p_type == PT_GNU_STACK && h->p_flags & PF_X) /* a pointer to a nested function points at code on the stack */
			stack_protection |= PROT_EXEC;
		if (h->p_type != PT_TLS)
			continue;
		donor_size += round_up(h->p_memsz + 4 * h->p_align, PAGE);
		if (is_executable)
			own_locals = (__typeof__(own_locals)){ (const char *)h->p_vaddr, h->p_filesz, h->p_memsz,
							       (char *)object->dlpi_tls_data - (char *)__builtin_thread_pointer() };
	}
	return 0;
}

/* Maps a stack above its guard. Returns the lowest address of the stack, or null. */
static char *map_stack(size_t size)
{
	char *guard = mmap(NULL, GUARD_SIZE + size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);

	if (guard == MAP_FAILED)
		return NULL;
	if (mprotect(guard + GUARD_SIZE, size, stack_protection) == 0)
		return guard + GUARD_SIZE;
	munmap(guard, GUARD_SIZE + size);
	return NULL;
}

/* Makes a thread control block in donor_size bytes. The thread may not have run yet; what it writes there does no harm. */
static unsigned long make_thread_pointer(char *memory)
{
	static int made;
	pthread_attr_t attributes;
	pthread_t thread;
	sigset_t all;
	int error, attempts = 0;

	sigfillset(&all);
	pthread_attr_init(&attributes);
	pthread_attr_setstack(&attributes, memory, donor_size);
	pthread_attr_setsigmask_np(&attributes, &all);
	while ((error = pthread_create(&thread, &attributes, __bp_abandon_thread, NULL)) == EAGAIN && ++attempts < THREAD_ATTEMPTS)
		sched_yield(); /* earlier ones have yet to end */
	pthread_attr_destroy(&attributes);
	if (error)
		return 0;
	/* A mutex knows its owner by the id, and Linux would give this one to another thread. */
	if (knows_thread_id)
		*(int *)(thread + THREAD_ID_OFFSET) = FIRST_UNUSED_THREAD_ID + ADD(&made, 1);
	return thread;
}

size_t __bp_thread_stack_size(void)
{
	return donor_size + 2 * KERNEL_STACK;
}

unsigned long __bp_new_thread_pointer(void)
{
	char *memory = map_stack(donor_size);

	return memory ? make_thread_pointer(memory) : 0;
}

/* Slots begin at different places in a page, so that the tops of their stacks do not compete for one set of the cache. */
static unsigned long top_room(unsigned long id)
{
	return round_up(sizeof(struct slot), 64) + id * 5 % 32 * 64;
}

static bool make_stack(unsigned long id, size_t size, bool with_thread)
{
	size += SIGNAL_ROOM;
	size_t whole = size + (with_thread ? donor_size : 0);
	char *low = map_stack(whole);

	if (!low)
		return false;
	if (with_thread && !(__bp_machine.__thread_pointers[id] = make_thread_pointer(low + size))) {
		munmap(low - GUARD_SIZE, GUARD_SIZE + whole);
		return false;
	}
	__bp_machine.__stacks[id].__low = (unsigned long)low;
	STORE(&__bp_machine.__stacks[id].__high, (unsigned long)low + size - top_room(id));
	return true;
}

void __bp_prepare_stacks(void)
{
	int objects = 0;

	dl_iterate_phdr(survey_object, &objects);
	main_thread_pointer = (unsigned long)__builtin_thread_pointer();
	knows_thread_id = *(int *)(main_thread_pointer + THREAD_ID_OFFSET) == gettid();
	__bp_machine.__thread_pointers[MAIN_TASK] = main_thread_pointer;
	if (!make_stack(0, __bp_machine.__main_stack, false) || !make_stack(MAIN_TASK, __bp_machine.__main_stack, false))
		__bp_refuse("main cannot have its stack: %s", strerror(errno));
}

unsigned long __bp_new_stack(unsigned long id)
{
	__bp_leave_task_storage();
	if (id != MAIN_TASK && !make_stack(id, __bp_machine.__task_stack, true))
		return 0;
	return __bp_machine.__stacks[id].__high;
}

/* Null in a program without libstdc++. It returns the exceptions that are being thrown and handled. */
extern struct exceptions {
	void *caught;
	unsigned uncaught;
} *__cxa_get_globals(void) __attribute__((weak));

/* What other shared libraries keep for each thread stays with the slot, as it would in a pool of threads. */
void __bp_reset_thread_locals(void)
{
	char *locals = (char *)__builtin_thread_pointer() + own_locals.offset;

	memcpy(locals, own_locals.pattern, own_locals.filled);
	memset(locals + own_locals.filled, 0, own_locals.size - own_locals.filled);
	if (__cxa_get_globals)
		*__cxa_get_globals() = (struct exceptions){ 0 };
	errno = 0;
}

/* Any memory that is mapped will do. The last such page is remembered, since asking takes a system call. */
int __bp_is_global_or_heap(const void *address, unsigned long size)
{
	static __thread unsigned long known_page;
	unsigned long first = (unsigned long)address / PAGE, last = ((unsigned long)address + size - 1) / PAGE;
	unsigned char resident[2];
	int saved = errno;

	if (first == 0 || last - first >= sizeof resident)
		return 0;
	if (first == known_page && last == known_page)
		return 1;
	bool mapped = mincore((void *)(first * PAGE), (last - first + 1) * PAGE, resident) == 0;
	errno = saved;
	if (mapped)
		known_page = first;
	return mapped;
}
