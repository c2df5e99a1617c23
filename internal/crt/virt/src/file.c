/* The host's files: opening, describing, renaming and removing them. */
#include "descriptor.h"
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

_Static_assert(ENOTEMPTY == __BP_ERRNO_NOT_EMPTY && ENAMETOOLONG == __BP_ERRNO_LONG_NAME && ELOOP == __BP_ERRNO_LOOP &&
		       ERANGE == __BP_LAST_COMMON_ERRNO,
	       "the host answers with this library's numbers");

int __bp_umask; /* the host applies its own besides */

long __bp_host4(long op, long a, long b, long c, long d)
{
	long answer = __bp_call6(__BP_OP_HOST, op, a, b, c, d, 0).__a1;

	return answer >= 0 ? answer : failure(-answer);
}

long __bp_host(long op, long a, long b, long c)
{
	return __bp_host4(op, a, b, c, 0);
}

long __bp_host_at(int folder, long op, const char *path, long a, long b)
{
	if (folder == AT_FDCWD || (path && *path == '/'))
		return __bp_host(op, (long)path, a, b);
	struct open_file *f = __bp_acquire_file(folder);
	if (!f)
		return -1;
	long answer = f->pipe || is_console(f) ? failure(ENOTDIR) : __bp_host4(op, (long)path, a, b, f->host);
	__bp_release_file(f);
	return answer;
}

/* Gives a descriptor to what the host has opened. The host answers the name of a standard stream with that stream's number. */
static int add_opened(long host, int flags)
{
	if (host < CONSOLE_FILES)
		return __bp_add_descriptor(&__bp_console_files[host], 0, flags & O_CLOEXEC);
	struct open_file *f = malloc(sizeof *f);
	if (!f) {
		__bp_host(__BP_HOST_CLOSE, host, 0, 0);
		return -1;
	}
	__bp_begin_file(f, NULL, host, flags & (O_ACCMODE | O_APPEND | O_NONBLOCK | O_SYNC));
	int fd = __bp_add_descriptor(f, 0, flags & O_CLOEXEC);
	__bp_release_file(f);
	return fd;
}

int __bp_open_at(int folder, const char *path, int flags, int mode)
{
	long how = ((flags & O_ACCMODE) != O_WRONLY ? __BP_OPEN_READ : 0) |
		   ((flags & O_ACCMODE) != O_RDONLY ? __BP_OPEN_WRITE : 0) |
		   (flags & O_APPEND ? __BP_OPEN_APPEND : 0) |
		   (flags & O_CREAT ? __BP_OPEN_CREATE : 0) |
		   (flags & O_TRUNC ? __BP_OPEN_TRUNCATE : 0) |
		   (flags & O_EXCL ? __BP_OPEN_EXCLUSIVE : 0) |
		   (flags & O_DIRECTORY ? __BP_OPEN_DIRECTORY : 0) |
		   (flags & O_NOFOLLOW ? __BP_OPEN_NO_FOLLOW : 0);

	defer_abort();
	long host = __bp_host_at(folder, __BP_HOST_OPEN, path, how, mode & ~__bp_umask);
	int fd = host < 0 ? -1 : add_opened(host, flags);
	allow_abort();
	return fd;
}

int __bp_open(const char *path, int flags, int mode)
{
	return __bp_open_at(AT_FDCWD, path, flags, mode);
}

STANDARD int open(const char *path, int flags, ...)
{
	va_list rest;

	va_start(rest, flags);
	int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
	va_end(rest);
	test_cancel();
	return __bp_open(path, flags, mode);
}

STANDARD int creat(const char *path, mode_t mode)
{
	test_cancel();
	return __bp_open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

STANDARD off_t lseek(int fd, off_t offset, int whence)
{
	return __bp_host_on(fd, ESPIPE, __BP_HOST_SEEK, offset, whence, 0);
}

static struct timespec file_time(long ns)
{
	const long second = 1000000000;
	long borrow = ns % second < 0;

	return (struct timespec){ ns / second - borrow, ns % second + borrow * second };
}

/* Converts a status, if the host's answer says that there is one. */
static int describe(long answer, const struct __bp_status *status, struct stat *out)
{
	const struct __bp_stat *s = &status->__stat;

	if (answer < 0)
		return -1;
	*out = (struct stat){
		.st_mode = s->__mode, .st_size = s->__size, .st_nlink = s->__links, .st_ino = s->__inode,
		.st_atim = file_time(status->__accessed), .st_mtim = file_time(s->__modified), .st_ctim = file_time(status->__changed),
		.st_blksize = 4096, .st_blocks = (s->__size + 511) / 512,
	};
	return 0;
}

int __bp_stat_at(int folder, const char *path, struct stat *out, int follow)
{
	struct __bp_status s;

	return describe(__bp_host_at(folder, __BP_HOST_STATUS, path, (long)&s, follow ? 0 : __BP_OPEN_NO_FOLLOW), &s, out);
}

STANDARD int stat(const char *restrict path, struct stat *restrict out)
{
	return __bp_stat_at(AT_FDCWD, path, out, 1);
}

int __bp_fstat(int fd, struct stat *out)
{
	struct open_file *f = __bp_acquire_file(fd);
	struct __bp_status s;
	int result = 0;

	if (!f)
		return -1;
	if (f->pipe)
		f->pipe->describe(f, out);
	else
		result = describe(__bp_host(__BP_HOST_FSTATUS, f->host, (long)&s, 0), &s, out);
	__bp_release_file(f);
	return result;
}

STANDARD int fstat(int fd, struct stat *out)
{
	return __bp_fstat(fd, out);
}

/* Goes by the owner's permission bits. */
int __bp_access_at(int folder, const char *path, int wanted, int follow)
{
	struct stat s;

	if (__bp_stat_at(folder, path, &s, follow) < 0)
		return -1;
	return ((int)s.st_mode >> 6 & wanted) == wanted ? 0 : failure(EACCES);
}

STANDARD int access(const char *path, int wanted)
{
	return __bp_access_at(AT_FDCWD, path, wanted, 1);
}

STANDARD int rename(const char *from, const char *to)
{
	return __bp_host(__BP_HOST_RENAME, (long)from, (long)to, 0);
}

STANDARD int remove(const char *path)
{
	return __bp_host(__BP_HOST_REMOVE, (long)path, 0, 0);
}

STANDARD int unlink(const char *path)
{
	return __bp_host(__BP_HOST_REMOVE, (long)path, __BP_REMOVE_FILE, 0);
}

STANDARD int rmdir(const char *path)
{
	return __bp_host(__BP_HOST_REMOVE, (long)path, __BP_REMOVE_FOLDER, 0);
}

STANDARD int mkdir(const char *path, mode_t mode)
{
	return __bp_host(__BP_HOST_MKDIR, (long)path, mode & ~__bp_umask, 0);
}

STANDARD int isatty(int fd)
{
	return __bp_host_on(fd, ENOTTY, __BP_HOST_ISATTY, 0, 0, 0) > 0;
}
