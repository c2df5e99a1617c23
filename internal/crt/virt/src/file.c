/* File descriptors. The first three are the console; the others are the host's. */
#include "system.h"
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(ENOTEMPTY == __BP_ERRNO_NOT_EMPTY && ENAMETOOLONG == __BP_ERRNO_LONG_NAME && ELOOP == __BP_ERRNO_LOOP &&
		       ERANGE == __BP_LAST_COMMON_ERRNO,
	       "the host answers with this library's numbers");

long __bp_host(long op, long a, long b, long c)
{
	long answer = __bp_call6(__BP_OP_HOST, op, a, b, c, 0, 0).__a1;

	if (answer >= 0)
		return answer;
	errno = -answer;
	return -1;
}

int __bp_open(const char *path, int flags, int mode)
{
	long how = ((flags & O_ACCMODE) != O_WRONLY ? __BP_OPEN_READ : 0) |
		   ((flags & O_ACCMODE) != O_RDONLY ? __BP_OPEN_WRITE : 0) |
		   (flags & O_APPEND ? __BP_OPEN_APPEND : 0) |
		   (flags & O_CREAT ? __BP_OPEN_CREATE : 0) |
		   (flags & O_TRUNC ? __BP_OPEN_TRUNCATE : 0) |
		   (flags & O_EXCL ? __BP_OPEN_EXCLUSIVE : 0);

	return __bp_host(__BP_HOST_OPEN, (long)path, how, mode);
}

STANDARD int open(const char *path, int flags, ...)
{
	va_list rest;

	va_start(rest, flags);
	int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
	va_end(rest);
	return __bp_open(path, flags, mode);
}

STANDARD int creat(const char *path, mode_t mode)
{
	return __bp_open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

STANDARD int close(int fd)
{
	return __bp_host(__BP_HOST_CLOSE, fd, 0, 0);
}

STANDARD ssize_t read(int fd, void *data, size_t size)
{
	if (fd != STDIN_FILENO)
		return __bp_host(__BP_HOST_READ, fd, (long)data, size);
	__bp_mutex_lock(&__bp_input);
	ssize_t n = __bp_input_read(data, size);
	__bp_mutex_unlock(&__bp_input);
	return n;
}

long __bp_write(int fd, const void *data, size_t size)
{
	if (fd != STDOUT_FILENO && fd != STDERR_FILENO)
		return __bp_host(__BP_HOST_WRITE, fd, (long)data, size);
	__bp_mutex_lock(&__bp_output);
	__bp_output_begin(fd);
	__bp_output_write(data, size);
	__bp_output_end();
	__bp_mutex_unlock(&__bp_output);
	return size;
}

STANDARD ssize_t write(int fd, const void *data, size_t size)
{
	return __bp_write(fd, data, size);
}

STANDARD off_t lseek(int fd, off_t offset, int whence)
{
	return __bp_host(__BP_HOST_SEEK, fd, offset, whence);
}

static int describe(long op, long file, struct stat *out)
{
	struct __bp_stat s;

	if (__bp_host(op, file, (long)&s, 0) < 0)
		return -1;
	struct timespec modified = { s.__modified / 1000000000, s.__modified % 1000000000 };
	*out = (struct stat){
		.st_mode = s.__mode, .st_size = s.__size, .st_nlink = s.__links, .st_ino = s.__inode,
		.st_atim = modified, .st_mtim = modified, .st_ctim = modified,
		.st_blksize = 4096, .st_blocks = (s.__size + 511) / 512,
	};
	return 0;
}

STANDARD int stat(const char *restrict path, struct stat *restrict out)
{
	return describe(__BP_HOST_STAT, (long)path, out);
}

STANDARD int fstat(int fd, struct stat *out)
{
	return describe(__BP_HOST_FSTAT, fd, out);
}

/* Goes by the owner's permission bits. */
STANDARD int access(const char *path, int wanted)
{
	struct stat s;

	if (describe(__BP_HOST_STAT, (long)path, &s) < 0)
		return -1;
	if (((int)s.st_mode >> 6 & wanted) == wanted)
		return 0;
	errno = EACCES;
	return -1;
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
	return __bp_host(__BP_HOST_MKDIR, (long)path, mode, 0);
}

STANDARD int isatty(int fd)
{
	return __bp_host(__BP_HOST_ISATTY, fd, 0, 0) > 0;
}
