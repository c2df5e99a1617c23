/* Copies of descriptors, and their flags. */
#define _GNU_SOURCE
#include "descriptor.h"
#include "filelock.h"
#include <stdarg.h>
#include <sys/ioctl.h>
#include <unistd.h>

static int duplicate(int fd, int lowest, int close_on_exec)
{
	struct open_file *f = __bp_acquire_file(fd);

	if (!f)
		return -1;
	int copy = (unsigned)lowest < DESCRIPTORS ? __bp_add_descriptor(f, lowest, close_on_exec) : failure(EINVAL);
	__bp_release_file(f);
	return copy;
}

static int duplicate_onto(int fd, int copy, int close_on_exec)
{
	struct open_file *f = (unsigned)copy < DESCRIPTORS ? __bp_acquire_file(fd) : NULL;

	if (!f)
		return failure(EBADF);
	if (copy != fd)
		__bp_replace_descriptor(copy, f, close_on_exec);
	__bp_release_file(f);
	return copy;
}

STANDARD int dup(int fd)
{
	return duplicate(fd, 0, 0);
}

STANDARD int dup2(int fd, int copy)
{
	return duplicate_onto(fd, copy, 0);
}

STANDARD int dup3(int fd, int copy, int flags)
{
	return fd == copy || flags & ~O_CLOEXEC ? failure(EINVAL) : duplicate_onto(fd, copy, flags);
}

static int set_flags(struct open_file *f, int flags)
{
	const int changeable = O_APPEND | O_NONBLOCK;
	int old = flags_of(f);

	if ((old ^ flags) & O_APPEND && !f->pipe && !is_console(f) &&
	    __bp_host(__BP_HOST_SET_APPEND, f->host, flags & O_APPEND ? __BP_OPEN_APPEND : 0, 0) < 0)
		return -1;
	__atomic_store_n(&f->flags, (old & ~changeable) | (flags & changeable), __ATOMIC_RELAXED);
	return 0;
}

static int control(int fd, struct open_file *f, int command, int value)
{
	switch (command) {
	case F_GETFD:
		return __bp_close_on_exec[fd];
	case F_SETFD:
		__bp_close_on_exec[fd] = value & FD_CLOEXEC;
		return 0;
	case F_GETFL:
		return flags_of(f);
	case F_SETFL:
		return set_flags(f, value);
	}
	return failure(EINVAL);
}

STANDARD int fcntl(int fd, int command, ...)
{
	va_list rest;

	va_start(rest, command);
	long argument = va_arg(rest, long); /* it is in a register, whether or not it was given */
	va_end(rest);
	switch (command) {
	case F_DUPFD:
	case F_DUPFD_CLOEXEC:
		return duplicate(fd, argument, command == F_DUPFD_CLOEXEC);
	case F_GETLK:
	case F_SETLK:
	case F_SETLKW:
	case F_OFD_GETLK:
	case F_OFD_SETLK:
	case F_OFD_SETLKW:
		return __bp_lock_record(fd, command, (struct flock *)argument);
	}
	struct open_file *f = __bp_acquire_file(fd);
	if (!f)
		return -1;
	int result = control(fd, f, command, argument);
	__bp_release_file(f);
	return result;
}

static int count_unread(int fd, struct open_file *f, int *count)
{
	struct stat s;
	long at = 0;

	if (is_console(f))
		s.st_size = f->host == STDIN_FILENO && __bp_input_peek() > 0 ? __bp_input_count() : 0;
	else if (f->pipe)
		s.st_size = f->pipe->unread(f);
	else if (__bp_fstat(fd, &s) < 0 || (at = __bp_host(__BP_HOST_SEEK, f->host, 0, SEEK_CUR)) < 0)
		return -1;
	*count = s.st_size - at;
	return 0;
}

STANDARD int ioctl(int fd, unsigned long request, ...)
{
	va_list rest;

	va_start(rest, request);
	int *value = va_arg(rest, int *);
	va_end(rest);
	struct open_file *f = __bp_acquire_file(fd);
	if (!f)
		return -1;
	int result;
	if (request == FIONREAD)
		result = count_unread(fd, f, value);
	else if (request == FIONBIO)
		result = set_flags(f, *value ? flags_of(f) | O_NONBLOCK : flags_of(f) & ~O_NONBLOCK);
	else
		result = failure(ENOTTY);
	__bp_release_file(f);
	return result;
}
