/* A file's size, mode, owner and times, and writing it to the disk. */
#include "descriptor.h"
#include <limits.h>
#include <sys/time.h>
#include <unistd.h>
#include <utime.h>

#define SECOND 1000000000L

static int set_size(int fd, off_t size)
{
	return __bp_host_on(fd, EINVAL, __BP_HOST_TRUNCATE, size, 0, 0);
}

STANDARD int ftruncate(int fd, off_t size)
{
	return set_size(fd, size);
}

STANDARD int truncate(const char *path, off_t size)
{
	defer_abort();
	int fd = __bp_open(path, O_WRONLY, 0), result = fd < 0 ? -1 : set_size(fd, size);
	if (fd >= 0)
		__bp_close(fd);
	allow_abort();
	return result;
}

static int write_out(int fd)
{
	test_cancel();
	return __bp_host_on(fd, EINVAL, __BP_HOST_SYNC, 0, 0, 0);
}

STANDARD int fsync(int fd)
{
	return write_out(fd);
}

STANDARD int fdatasync(int fd)
{
	return write_out(fd);
}

/* Writes out the files that the program has open. */
STANDARD void sync(void)
{
	int saved = errno;

	for (int fd = 0; fd < DESCRIPTORS; fd++)
		__bp_host_on(fd, EINVAL, __BP_HOST_SYNC, 0, 0, 0);
	errno = saved;
}

/* Returns 0 if a descriptor names a file that can seek, or else an error number. */
static int check_seekable(int fd, struct stat *s)
{
	return __bp_fstat(fd, s) < 0 ? errno : S_ISFIFO(s->st_mode) ? ESPIPE : 0;
}

STANDARD int posix_fadvise(int fd, off_t offset, off_t length, int advice)
{
	struct stat s;

	(void)offset;
	return length < 0 || advice < POSIX_FADV_NORMAL || advice > POSIX_FADV_NOREUSE ? EINVAL : check_seekable(fd, &s);
}

/* Writes zeros from the file's end on. A hole before that stays one. */
STANDARD int posix_fallocate(int fd, off_t offset, off_t length)
{
	static char zeros[64 << 10];
	struct stat s;
	off_t end;
	int error = offset < 0 || length <= 0 ? EINVAL : check_seekable(fd, &s);

	if (error)
		return error;
	if (!S_ISREG(s.st_mode))
		return ENODEV;
	if (__builtin_add_overflow(offset, length, &end))
		return EFBIG;
	off_t at = s.st_size < offset ? offset : s.st_size < end ? s.st_size : end;
	do { /* at least once, which tells whether it is open for writing */
		long n = __bp_host_on(fd, ESPIPE, __BP_HOST_PWRITE, (long)zeros, end - at < (off_t)sizeof zeros ? end - at : (off_t)sizeof zeros, at);
		if (n < 0)
			return errno;
		at += n;
	} while (at < end);
	return 0;
}

STANDARD mode_t umask(mode_t mask)
{
	static int shown = 022;

	__atomic_store_n(&__bp_umask, mask & 0777, __ATOMIC_RELAXED);
	return __atomic_exchange_n(&shown, mask & 0777, __ATOMIC_RELAXED);
}

STANDARD int chmod(const char *path, mode_t mode)
{
	return __bp_host(__BP_HOST_CHMOD, (long)path, mode, 0);
}

STANDARD int fchmod(int fd, mode_t mode)
{
	return __bp_host_on(fd, EINVAL, __BP_HOST_FCHMOD, mode, 0, 0);
}

STANDARD int fchmodat(int folder, const char *path, mode_t mode, int flags)
{
	struct stat s;

	if (flags & ~AT_SYMLINK_NOFOLLOW)
		return failure(EINVAL);
	if (flags && __bp_stat_at(folder, path, &s, 0) == 0 && S_ISLNK(s.st_mode))
		return failure(EOPNOTSUPP);
	return __bp_host_at(folder, __BP_HOST_CHMOD, path, mode, 0);
}

/* Every file is shown as user 0's and group 0's, and stays so. found is what looking for the file gave. */
static int keep_owner(int found, uid_t user, gid_t group)
{
	if (found < 0)
		return -1;
	return (user == 0 || user == (uid_t)-1) && (group == 0 || group == (gid_t)-1) ? 0 : failure(EPERM);
}

STANDARD int chown(const char *path, uid_t user, gid_t group)
{
	return keep_owner(__bp_access_at(AT_FDCWD, path, F_OK, 1), user, group);
}

STANDARD int lchown(const char *path, uid_t user, gid_t group)
{
	return keep_owner(__bp_access_at(AT_FDCWD, path, F_OK, 0), user, group);
}

STANDARD int fchownat(int folder, const char *path, uid_t user, gid_t group, int flags)
{
	return keep_owner(__bp_access_at(folder, path, F_OK, !(flags & AT_SYMLINK_NOFOLLOW)), user, group);
}

STANDARD int fchown(int fd, uid_t user, gid_t group)
{
	struct stat unused;

	return keep_owner(__bp_fstat(fd, &unused), user, group);
}

/* Converts a time for the host, and returns whether it is one. */
static int to_file_time(const struct timespec *time, long *out)
{
	if (!time || time->tv_nsec == UTIME_NOW || time->tv_nsec == UTIME_OMIT) {
		*out = time && time->tv_nsec == UTIME_OMIT ? __BP_TIME_KEPT : __BP_TIME_NOW;
		return 1;
	}
	if (time->tv_nsec < 0 || time->tv_nsec >= SECOND || time->tv_sec <= LONG_MIN / SECOND || time->tv_sec >= LONG_MAX / SECOND)
		return 0;
	*out = time->tv_sec * SECOND + time->tv_nsec;
	return 1;
}

/* With a null path, folder is the file itself. */
static int set_times(int folder, const char *path, const struct timespec times[2], int flags)
{
	struct __bp_file_times t;

	if (flags & ~AT_SYMLINK_NOFOLLOW || !to_file_time(times, &t.__accessed) || !to_file_time(times ? times + 1 : NULL, &t.__modified))
		return failure(EINVAL);
	if (!path)
		return __bp_host_on(folder, EINVAL, __BP_HOST_FSET_TIMES, (long)&t, 0, 0);
	return __bp_host_at(folder, __BP_HOST_SET_TIMES, path, (long)&t, flags ? __BP_OPEN_NO_FOLLOW : 0);
}

static int set_times_in_microseconds(int folder, const char *path, const struct timeval times[2], int flags)
{
	struct timespec fine[2];

	for (int i = 0; times && i < 2; i++) {
		if (times[i].tv_usec < 0 || times[i].tv_usec >= SECOND / 1000)
			return failure(EINVAL);
		fine[i] = (struct timespec){ times[i].tv_sec, times[i].tv_usec * 1000 };
	}
	return set_times(folder, path, times ? fine : NULL, flags);
}

STANDARD int utimensat(int folder, const char *path, const struct timespec times[2], int flags)
{
	return set_times(folder, path, times, flags);
}

STANDARD int futimens(int fd, const struct timespec times[2])
{
	return set_times(fd, NULL, times, 0);
}

STANDARD int utimes(const char *path, const struct timeval times[2])
{
	return set_times_in_microseconds(AT_FDCWD, path, times, 0);
}

STANDARD int lutimes(const char *path, const struct timeval times[2])
{
	return set_times_in_microseconds(AT_FDCWD, path, times, AT_SYMLINK_NOFOLLOW);
}

STANDARD int futimes(int fd, const struct timeval times[2])
{
	return set_times_in_microseconds(fd, NULL, times, 0);
}

STANDARD int utime(const char *path, const struct utimbuf *times)
{
	return set_times(AT_FDCWD, path, times ? (struct timespec[]){ { times->actime, 0 }, { times->modtime, 0 } } : NULL, 0);
}
