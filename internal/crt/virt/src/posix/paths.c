/* Paths: the current folder, links, and the calls that start from a folder's descriptor. */
#define _GNU_SOURCE
#include "descriptor.h"
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Gives a path's absolute form in out, or in a block from malloc if out is null. too_long is the error if size is too little. */
static char *absolute(const char *path, char *out, size_t size, int too_long)
{
	char *text = out ? out : malloc(size);
	long length = text ? __bp_host(__BP_HOST_REAL_PATH, (long)path, (long)text, size) : -1;

	if (length >= 0 && (size_t)length < size) {
		text[length] = '\0';
		return text;
	}
	if (length >= 0)
		errno = too_long;
	if (!out)
		free(text);
	return NULL;
}

STANDARD char *getcwd(char *out, size_t size)
{
	if (out && size == 0) {
		errno = EINVAL;
		return NULL;
	}
	return absolute(".", out, size ? size : FILENAME_MAX, ERANGE);
}

STANDARD char *get_current_dir_name(void)
{
	return absolute(".", NULL, FILENAME_MAX, ERANGE);
}

STANDARD char *realpath(const char *restrict path, char *restrict out)
{
	if (!path) {
		errno = EINVAL;
		return NULL;
	}
	return absolute(path, out, out ? PATH_MAX : FILENAME_MAX, ENAMETOOLONG);
}

STANDARD int chdir(const char *path)
{
	return __bp_host(__BP_HOST_CHDIR, (long)path, 0, 0);
}

STANDARD int fchdir(int fd)
{
	return fd < 0 ? failure(EBADF) : __bp_host_at(fd, __BP_HOST_CHDIR, ".", 0, 0);
}

STANDARD int openat(int folder, const char *path, int flags, ...)
{
	va_list rest;

	va_start(rest, flags);
	int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
	va_end(rest);
	test_cancel();
	return __bp_open_at(folder, path, flags, mode);
}

STANDARD int lstat(const char *restrict path, struct stat *restrict out)
{
	return __bp_stat_at(AT_FDCWD, path, out, 0);
}

STANDARD int fstatat(int folder, const char *restrict path, struct stat *restrict out, int flags)
{
	return flags & ~AT_SYMLINK_NOFOLLOW ? failure(EINVAL) : __bp_stat_at(folder, path, out, !flags);
}

STANDARD int faccessat(int folder, const char *path, int wanted, int flags)
{
	if (flags & ~(AT_EACCESS | AT_SYMLINK_NOFOLLOW))
		return failure(EINVAL);
	return __bp_access_at(folder, path, wanted, !(flags & AT_SYMLINK_NOFOLLOW));
}

STANDARD int mkdirat(int folder, const char *path, mode_t mode)
{
	return __bp_host_at(folder, __BP_HOST_MKDIR, path, mode & ~__bp_umask, 0);
}

STANDARD int unlinkat(int folder, const char *path, int flags)
{
	if (flags & ~AT_REMOVEDIR)
		return failure(EINVAL);
	return __bp_host_at(folder, __BP_HOST_REMOVE, path, flags ? __BP_REMOVE_FOLDER : __BP_REMOVE_FILE, 0);
}

/* Makes a call on the host that names two paths. */
static int between(long op, int old_folder, const char *old, int new_folder, const char *new)
{
	if (new_folder == AT_FDCWD || (new && *new == '/'))
		return __bp_host_at(old_folder, op, old, (long)new, 0);
	struct open_file *f = __bp_acquire_file(new_folder);
	if (!f)
		return -1;
	int result = f->pipe || is_console(f) ? failure(ENOTDIR) : __bp_host_at(old_folder, op, old, (long)new, f->host);
	__bp_release_file(f);
	return result;
}

STANDARD int renameat(int old_folder, const char *old, int new_folder, const char *new)
{
	return between(__BP_HOST_RENAME, old_folder, old, new_folder, new);
}

STANDARD int link(const char *old, const char *new)
{
	return between(__BP_HOST_LINK, AT_FDCWD, old, AT_FDCWD, new);
}

STANDARD int linkat(int old_folder, const char *old, int new_folder, const char *new, int flags)
{
	char target[PATH_MAX] = "";

	if (flags & ~AT_SYMLINK_FOLLOW)
		return failure(EINVAL);
	long length = flags ? __bp_host_at(old_folder, __BP_HOST_REAL_PATH, old, (long)target, sizeof target) : 0;
	if (length < 0 || length >= (long)sizeof target)
		return length < 0 ? -1 : failure(ENAMETOOLONG);
	return between(__BP_HOST_LINK, old_folder, flags ? target : old, new_folder, new);
}

STANDARD int symlink(const char *target, const char *path)
{
	return __bp_host(__BP_HOST_SYMLINK, (long)path, (long)target, 0);
}

STANDARD int symlinkat(const char *target, int folder, const char *path)
{
	return __bp_host_at(folder, __BP_HOST_SYMLINK, path, (long)target, 0);
}

static long read_link(int folder, const char *path, char *out, size_t size)
{
	long length = size ? __bp_host_at(folder, __BP_HOST_READLINK, path, (long)out, size) : failure(EINVAL);

	return length > 0 && (size_t)length > size ? (long)size : length;
}

STANDARD ssize_t readlink(const char *restrict path, char *restrict out, size_t size)
{
	return read_link(AT_FDCWD, path, out, size);
}

STANDARD ssize_t readlinkat(int folder, const char *restrict path, char *restrict out, size_t size)
{
	return read_link(folder, path, out, size);
}

static long limit(int name)
{
	switch (name) {
	case _PC_LINK_MAX:
		return LINK_MAX;
	case _PC_NAME_MAX:
		return NAME_MAX;
	case _PC_PATH_MAX:
		return FILENAME_MAX;
	case _PC_PIPE_BUF:
		return ATOMIC_PIPE_WRITE;
	case _PC_FILESIZEBITS:
		return 64;
	case _PC_CHOWN_RESTRICTED:
	case _PC_NO_TRUNC:
	case _PC_SYNC_IO:
	case _PC_2_SYMLINKS:
		return 1;
	}
	return name >= 0 && name <= _PC_TIMESTAMP_RESOLUTION ? -1 : failure(EINVAL); /* -1 alone says that there is no limit */
}

STANDARD long pathconf(const char *path, int name)
{
	return __bp_access_at(AT_FDCWD, path, F_OK, 1) < 0 ? -1 : limit(name);
}

STANDARD long fpathconf(int fd, int name)
{
	struct stat unused;

	return __bp_fstat(fd, &unused) < 0 ? -1 : limit(name);
}
