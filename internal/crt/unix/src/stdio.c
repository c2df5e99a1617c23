/*
 * Streams. glibc's stdio does not call read and write by those names, but through a
 * table of functions, in which two entries are replaced here. Should they not be
 * found, a stream that blocks is still handed to a helper; see interrupt.c.
 */
#include "system.h"
#include <dlfcn.h>
#include <linux/futex.h>
#include <stdio_ext.h>
#include <sys/mman.h>

#define TABLE_ENTRIES 21

static ssize_t (*read_stream)(FILE *, void *, ssize_t);
static ssize_t (*write_stream)(FILE *, const void *, ssize_t);
static FILE **all_streams;
static bool ending;

/* The stream stays locked, so that readers get whole lines. The task may be aborted meanwhile, so its slot tells of that. */
static int await_input(FILE *stream)
{
	struct slot *slot = (struct slot *)__bp_self;

	if (__bp_is_ready(stream->_fileno, POLLIN))
		return 0;
	if ((LOAD(&slot->reading.__holder) & ~__BP_CONTENDED) != slot->local.__self) /* else a signal's handler has jumped out of here */
		bp_lock_get(&slot->reading, BP_FOREVER);
	STORE(&slot->stream, stream);
	if (LOAD(&ending))
		__bp_release_stream(slot);
	int result = __bp_await_descriptor(stream->_fileno, POLLIN, UNLESS_RESTARTING);
	defer_abort();
	bool is_ours = __atomic_exchange_n(&slot->stream, NULL, __ATOMIC_SEQ_CST);
	bp_lock_release(&slot->reading);
	__bp_allow_abort_later();
	while (!is_ours) /* the program is ending, and has taken the lock away */
		bp_sleep(BP_FOREVER);
	return result;
}

LIBRARY_CODE static ssize_t read_as_task(FILE *stream, void *buffer, ssize_t size)
{
	__bp_in_library++;
	BARRIER();
	ssize_t n = in_task() && await_input(stream) != 0 ? -1 : read_stream(stream, buffer, size);
	BARRIER();
	__bp_in_library--;
	return n;
}

static ssize_t write_in_parts(FILE *stream, const char *data, ssize_t size)
{
	ssize_t done = 0, most = __bp_writable_part(stream->_fileno, size);

	defer_abort();
	while (done < size) {
		ssize_t part = size - done < most ? size - done : most;

		if (__bp_await_descriptor(stream->_fileno, POLLOUT, UNLESS_RESTARTING) != 0) {
			stream->_flags |= _IO_ERR_SEEN;
			break;
		}
		ssize_t n = write_stream(stream, data + done, part);
		done += n;
		if (n < part)
			break;
	}
	__bp_allow_abort_later();
	return done;
}

LIBRARY_CODE static ssize_t write_as_task(FILE *stream, const void *data, ssize_t size)
{
	__bp_in_library++;
	BARRIER();
	ssize_t n = in_task() ? write_in_parts(stream, data, size) : write_stream(stream, data, size);
	__bp_trace_output(stream->_fileno, data, n);
	BARRIER();
	__bp_in_library--;
	return n;
}

static void hook_table(void **table)
{
	unsigned long first = (unsigned long)table / PAGE * PAGE, size = (unsigned long)(table + TABLE_ENTRIES) - first;

	/* The pages stay writable, for in some releases they hold variables too. */
	if (!table || mprotect((void *)first, size, PROT_READ | PROT_WRITE) != 0)
		return;
	for (int i = 0; i < TABLE_ENTRIES; i++)
		if (table[i] == (void *)read_stream)
			table[i] = (void *)read_as_task;
		else if (table[i] == (void *)write_stream)
			table[i] = (void *)write_as_task;
}

void __bp_hook_streams(void)
{
	void **files = dlsym(RTLD_NEXT, "_IO_file_jumps");

	all_streams = dlsym(RTLD_NEXT, "_IO_list_all");
	read_stream = dlsym(RTLD_NEXT, "_IO_file_read");
	write_stream = dlsym(RTLD_NEXT, "_IO_file_write");
	if (!read_stream || !write_stream || !files)
		return;
	hook_table(files);
	hook_table(dlsym(RTLD_NEXT, "_IO_wfile_jumps"));
}

/* As glibc has a stream's lock. */
struct stream_lock {
	int futex, depth;
	void *owner;
};

static void take_lock_away(struct slot *slot, unsigned long owner)
{
	FILE *stream = __atomic_exchange_n(&slot->stream, NULL, __ATOMIC_SEQ_CST);
	struct stream_lock *lock = stream ? stream->_lock : NULL;

	if (!lock || lock->owner != (void *)owner) /* it was read with an _unlocked function */
		return;
	lock->depth = 0;
	lock->owner = NULL;
	STORE(&lock->futex, 0);
	syscall(SYS_futex, &lock->futex, FUTEX_WAKE_PRIVATE, 1);
}

void __bp_release_stream(struct slot *slot)
{
	take_lock_away(slot, (unsigned long)__builtin_thread_pointer());
}

bool __bp_await_stream(const void *futex)
{
	struct slot *slot;

	for (unsigned long id = MAIN_TASK; id < MAX_TASKS && (slot = slot_at(id)); id++) {
		FILE *stream = LOAD(&slot->stream);

		if (!stream || stream->_lock != futex)
			continue;
		if (bp_lock_get(&slot->reading, BP_FOREVER) == BP_OWNER_DIED && LOAD(&slot->stream) == stream)
			take_lock_away(slot, __bp_machine.__thread_pointers[id]);
		bp_lock_release(&slot->reading);
		return true;
	}
	return false;
}

void __bp_release_streams(void)
{
	STORE(&ending, true);
	for (unsigned long id = MAIN_TASK; id < MAX_TASKS && slot_at(id); id++)
		take_lock_away(slot_at(id), __bp_machine.__thread_pointers[id]);
}

void __bp_flush_unlocked(void)
{
	for (FILE *stream = all_streams ? *all_streams : stdout; stream; stream = stream->_chain)
		if (__fpending(stream) > 0)
			fflush_unlocked(stream);
}
