/* The table of descriptors. */
#include "descriptor.h"
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

struct open_file __bp_console_files[CONSOLE_FILES] = {
	{ .host = STDIN_FILENO, .serial = 1, .flags = O_RDONLY },
	{ .host = STDOUT_FILENO, .serial = 2, .flags = O_WRONLY },
	{ .host = STDERR_FILENO, .serial = 3, .flags = O_WRONLY },
};
struct open_file *__bp_descriptors[DESCRIPTORS] = { &__bp_console_files[0], &__bp_console_files[1], &__bp_console_files[2] };
unsigned char __bp_close_on_exec[DESCRIPTORS];
void (*__bp_drop_record_locks)(struct open_file *);

static struct mutex table_mutex;

static void add_reference(struct open_file *f)
{
	if (f && !is_console(f))
		__atomic_add_fetch(&f->references, 1, __ATOMIC_RELAXED);
}

/* The caller holds the table's lock. */
static void set_entry(int fd, struct open_file *f, int close_on_exec)
{
	add_reference(f);
	__atomic_store_n(&__bp_descriptors[fd], f, __ATOMIC_RELAXED);
	__bp_close_on_exec[fd] = close_on_exec != 0;
}

void __bp_begin_file(struct open_file *f, const struct pipe_methods *pipe, long host, int flags)
{
	static unsigned long serial = CONSOLE_FILES;

	defer_abort();
	*f = (struct open_file){ pipe, host, __atomic_add_fetch(&serial, 1, __ATOMIC_RELAXED), flags, 1 };
}

struct open_file *__bp_acquire_file(int fd)
{
	defer_abort();
	mutex_take(&table_mutex);
	struct open_file *f = (unsigned)fd < DESCRIPTORS ? __bp_descriptors[fd] : NULL;
	add_reference(f);
	mutex_unlock_to_all(&table_mutex);
	if (!f) {
		allow_abort();
		errno = EBADF;
	}
	return f;
}

int __bp_release_file(struct open_file *f)
{
	int result = 0;

	if (!is_console(f) && __atomic_sub_fetch(&f->references, 1, __ATOMIC_SEQ_CST) == 0) {
		if (f->pipe) {
			f->pipe->close(f);
		} else {
			result = __bp_host(__BP_HOST_CLOSE, f->host, 0, 0);
			free(f);
		}
	}
	allow_abort();
	return result;
}

int __bp_add_descriptor(struct open_file *f, int lowest, int close_on_exec)
{
	int fd = lowest;

	mutex_take(&table_mutex);
	while (fd < DESCRIPTORS && __bp_descriptors[fd])
		fd++;
	if (fd < DESCRIPTORS)
		set_entry(fd, f, close_on_exec);
	mutex_unlock_to_all(&table_mutex);
	return fd < DESCRIPTORS ? fd : failure(EMFILE);
}

int __bp_replace_descriptor(int fd, struct open_file *f, int close_on_exec)
{
	if ((unsigned)fd >= DESCRIPTORS)
		return failure(EBADF);
	defer_abort();
	mutex_take(&table_mutex);
	struct open_file *old = __bp_descriptors[fd];
	set_entry(fd, f, close_on_exec);
	mutex_unlock_to_all(&table_mutex);
	if (!old) {
		allow_abort();
		return f ? 0 : failure(EBADF);
	}
	void (*drop_locks)(struct open_file *) = __atomic_load_n(&__bp_drop_record_locks, __ATOMIC_RELAXED);
	if (drop_locks)
		drop_locks(old);
	return __bp_release_file(old);
}

int __bp_close(int fd)
{
	return __bp_replace_descriptor(fd, NULL, 0);
}

STANDARD int close(int fd)
{
	test_cancel();
	return __bp_close(fd);
}

long __bp_host_on(int fd, int error_for_pipe, long op, long a, long b, long c)
{
	struct open_file *f = __bp_acquire_file(fd);

	if (!f)
		return -1;
	long answer = f->pipe ? failure(error_for_pipe) : __bp_host4(op, f->host, a, b, c);
	__bp_release_file(f);
	return answer;
}

int __bp_is_pipe(int fd)
{
	int saved = errno;
	struct open_file *f = __bp_acquire_file(fd);
	int is_pipe = f && f->pipe;

	if (f)
		__bp_release_file(f);
	errno = saved;
	return is_pipe;
}
