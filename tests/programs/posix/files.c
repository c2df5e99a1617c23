/* Files, folders and their descriptors: positioned transfers, flags, locks, links, times, listings, mappings and entropy.
 * backplane: board virt
 * backplane: sbcs 1 */
#define _GNU_SOURCE
#include "check.h"
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <unistd.h>
#include <utime.h>

static char text[PATH_MAX];
static struct stat s;

static int create(const char *path, const char *contents)
{
	int fd = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);

	EQUAL(write(fd, contents, strlen(contents)), strlen(contents));
	return fd;
}

static int holds(int fd, const char *contents)
{
	return pread(fd, text, sizeof text, 0) == (long)strlen(contents) && memcmp(text, contents, strlen(contents)) == 0;
}

static void transfers(void)
{
	static char large[3][5000];
	int fd = create("data", "abcdef"), reader = open("data", O_RDONLY), unread;

	EQUAL(pwrite(fd, "XY", 2, 1), 2);
	CHECK(holds(fd, "aXYdef"));
	EQUAL(lseek(fd, 0, SEEK_CUR), 6);
	EQUAL(pread(fd, text, 9, 100), 0);
	FAILS(pread(fd, text, 1, -1), EINVAL);
	FAILS(pwrite(reader, "x", 1, 0), EBADF);
	OK(ftruncate(fd, 3));
	OK(truncate("data", 5));
	CHECK(pread(fd, text, 9, 0) == 5 && memcmp(text, "aXY\0\0", 5) == 0);
	CHECK(ioctl(reader, FIONREAD, &unread) == 0 && unread == 5);
	FAILS(ftruncate(fd, -1), EINVAL);
	FAILS(ftruncate(reader, 0), EINVAL);
	OK(fsync(fd));
	OK(fdatasync(fd));
	FAILS(fsync(99), EBADF);
	OK(posix_fallocate(fd, 0, 70000));
	CHECK(fstat(fd, &s) == 0 && s.st_size == 70000 && pread(fd, text, 1, 0) == 1 && text[0] == 'a');
	EQUAL(posix_fallocate(reader, 0, 1), EBADF);
	OK(posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL));

	struct iovec parts[] = { { "one", 3 }, { NULL, 0 }, { " two", 4 } }, places[] = { { text, 2 }, { text + 10, 9 } };
	CHECK(ftruncate(fd, 0) == 0 && lseek(fd, 0, SEEK_SET) == 0);
	EQUAL(writev(fd, parts, 3), 7);
	CHECK(readv(reader, places, 2) == 7 && memcmp(text, "on", 2) == 0 && memcmp(text + 10, "e two", 5) == 0);
	struct iovec halves[] = { { large[0], 5000 }, { large[1], 5000 } };
	memset(large[0], 'a', 5000);
	memset(large[1], 'b', 5000);
	EQUAL(pwritev(fd, halves, 2, 7), 10000);
	CHECK(preadv(fd, &(struct iovec){ large[2], 5000 }, 1, 8) == 5000 && large[2][4998] == 'a' && large[2][4999] == 'b');
	EQUAL(dprintf(fd, "%d", 42), 2);
	CHECK(pread(fd, text, 4, 5) == 4 && memcmp(text, "wo42", 4) == 0);

	struct pollfd polled[] = { { fd, POLLIN | POLLOUT }, { -1, POLLIN }, { 99, 0 } };
	EQUAL(poll(polled, 3, -1), 2);
	CHECK(polled[0].revents == (POLLIN | POLLOUT) && polled[1].revents == 0 && polled[2].revents == POLLNVAL);
	CHECK(close(fd) == 0 && close(reader) == 0);
}

static void copies_and_flags(void)
{
	int fd = create("data", "abc"), copy = dup(fd);

	EQUAL(copy, fd + 1);
	CHECK(lseek(fd, 1, SEEK_SET) == 1 && lseek(copy, 0, SEEK_CUR) == 1);
	EQUAL(fcntl(fd, F_GETFL) & (O_ACCMODE | O_APPEND | O_NONBLOCK), O_RDWR);
	OK(fcntl(fd, F_SETFL, O_APPEND | O_RDONLY));
	EQUAL(fcntl(copy, F_GETFL) & (O_ACCMODE | O_APPEND), O_RDWR | O_APPEND);
	CHECK(write(copy, "d", 1) == 1 && holds(fd, "abcd"));
	OK(fcntl(fd, F_SETFL, 0));
	CHECK(lseek(fd, 0, SEEK_SET) == 0 && write(fd, "A", 1) == 1 && holds(fd, "Abcd"));

	OK(fcntl(fd, F_SETFD, FD_CLOEXEC));
	CHECK(fcntl(fd, F_GETFD) == FD_CLOEXEC && fcntl(copy, F_GETFD) == 0);
	CHECK(fcntl(fd, F_DUPFD, 200) == 200 && fcntl(200, F_GETFD) == 0);
	CHECK(fcntl(fd, F_DUPFD_CLOEXEC, 200) == 201 && fcntl(201, F_GETFD) == FD_CLOEXEC);
	CHECK(dup2(fd, fd) == fd && fcntl(fd, F_GETFD) == FD_CLOEXEC);
	CHECK(dup2(fd, 201) == 201 && fcntl(201, F_GETFD) == 0);
	FAILS(dup3(fd, fd, 0), EINVAL);
	FAILS(fcntl(fd, F_DUPFD, -1), EINVAL);
	FAILS(fcntl(fd, 12345), EINVAL);
	FAILS(fcntl(99, F_GETFL), EBADF);
	FAILS(dup2(99, 200), EBADF);
	FAILS(dup2(fd, -1), EBADF);
	FAILS(dup(99), EBADF);
	CHECK(close(fd) == 0 && close(copy) == 0 && close(201) == 0);
	CHECK(holds(200, "Abcd") && close(200) == 0);
	FAILS(close(200), EBADF);

	for (int i = 0; i < 600; i++) /* more than may be open at once */
		CHECK((fd = open("data", O_RDONLY)) >= 0 && dup2(fd, 300) == 300 && close(fd) == 0);
	OK(close(300));
}

static int lock(int fd, int command, short type, off_t start, off_t length)
{
	return fcntl(fd, command, &(struct flock){ .l_type = type, .l_whence = SEEK_SET, .l_start = start, .l_len = length });
}

/* A lock that belongs to an open file meets the program's record locks as another program's would. */
static void locks(void)
{
	int fd = create("data", "abc"), other = open("data", O_RDWR), reader = open("data", O_RDONLY);
	struct flock found = { .l_type = F_WRLCK, .l_whence = SEEK_SET };

	OK(lock(fd, F_SETLK, F_WRLCK, 10, 5));
	OK(lock(other, F_SETLKW, F_WRLCK, 12, 8));
	CHECK(fcntl(other, F_GETLK, &found) == 0 && found.l_type == F_UNLCK);
	found.l_type = F_RDLCK;
	CHECK(fcntl(other, F_OFD_GETLK, &found) == 0 && found.l_type == F_WRLCK && found.l_start == 10 && found.l_len == 10);
	FAILS(lock(other, F_OFD_SETLK, F_RDLCK, 19, 1), EAGAIN);
	FAILS(lock(reader, F_SETLK, F_WRLCK, 0, 1), EBADF);
	FAILS(lock(fd, F_SETLK, 77, 0, 1), EINVAL);
	FAILS(lock(fd, F_SETLK, F_RDLCK, -1, 1), EINVAL);
	OK(close(dup(fd)));
	OK(lock(other, F_OFD_SETLK, F_RDLCK, 0, 0));
	FAILS(lockf(fd, F_TLOCK, 0), EAGAIN);
	OK(lock(other, F_OFD_SETLK, F_UNLCK, 0, 0));
	CHECK(lockf(fd, F_LOCK, 0) == 0 && lockf(fd, F_TEST, 0) == 0 && lockf(fd, F_ULOCK, 0) == 0);

	CHECK(flock(fd, LOCK_SH) == 0 && flock(other, LOCK_SH) == 0);
	FAILS(flock(reader, LOCK_EX | LOCK_NB), EWOULDBLOCK);
	CHECK(flock(fd, LOCK_UN) == 0 && close(other) == 0 && flock(reader, LOCK_EX) == 0);
	CHECK(close(fd) == 0 && close(reader) == 0);
}

static void paths(void)
{
	char *top = getcwd(NULL, 0), wanted[PATH_MAX];

	CHECK(top && top[0] == '/');
	CHECK(!getcwd(text, 2) && errno == ERANGE);
	CHECK(mkdir("a", 0700) == 0 && mkdir("a/b", 0700) == 0 && close(create("a/b/f", "12345")) == 0);
	OK(symlink("a/b", "link"));
	CHECK(lstat("link", &s) == 0 && S_ISLNK(s.st_mode) && s.st_size == 3);
	CHECK(stat("link", &s) == 0 && S_ISDIR(s.st_mode));
	CHECK(readlink("link", text, 99) == 3 && memcmp(text, "a/b", 3) == 0 && readlink("link", text, 2) == 2);
	FAILS(readlink("a", text, 99), EINVAL);
	FAILS(symlink("a", "link"), EEXIST);
	FAILS(open("link", O_RDONLY | O_NOFOLLOW), ELOOP);
	FAILS(open("link/f", O_RDONLY | O_DIRECTORY), ENOTDIR);

	snprintf(wanted, sizeof wanted, "%s/a/b/f", top);
	CHECK(realpath("link/../b/./f", text) && strcmp(text, wanted) == 0);
	CHECK(!realpath("a/none", text) && errno == ENOENT);
	CHECK(stat(wanted, &s) == 0 && s.st_size == 5 && lstat(top, &s) == 0 && S_ISDIR(s.st_mode));

	int start = open(".", O_RDONLY), folder = open("a", O_RDONLY | O_DIRECTORY);
	OK(fsync(start));
	OK(chdir("link"));
	*strrchr(wanted, '/') = '\0';
	CHECK(getcwd(text, sizeof text) && strcmp(text, wanted) == 0);
	CHECK(link("f", "../g") == 0 && stat("f", &s) == 0 && s.st_nlink == 2);
	FAILS(chdir("f"), ENOTDIR);
	FAILS(chdir("none"), ENOENT);
	CHECK(fstatat(start, "link", &s, AT_SYMLINK_NOFOLLOW) == 0 && S_ISLNK(s.st_mode));
	CHECK(renameat(folder, "g", start, "h") == 0 && faccessat(start, "h", R_OK, 0) == 0);
	CHECK(mkdirat(folder, "c", 0700) == 0 && unlinkat(folder, "c", AT_REMOVEDIR) == 0);
	int fd = openat(folder, "b/f", O_RDONLY);
	CHECK(holds(fd, "12345"));
	FAILS(openat(fd, "x", O_RDONLY), ENOTDIR);
	FAILS(openat(99, "x", O_RDONLY), EBADF);
	CHECK(fchdir(start) == 0 && unlink("h") == 0 && strcmp(getcwd(text, sizeof text), top) == 0);
	CHECK(close(fd) == 0 && close(folder) == 0 && close(start) == 0);
	free(top);
}

static void attributes(void)
{
	mode_t old = umask(077);
	int fd = open("new", O_WRONLY | O_CREAT, 0666);

	EQUAL(umask(old), 077);
	CHECK(fstat(fd, &s) == 0 && (s.st_mode & 0777) == 0600 && s.st_uid == geteuid());
	CHECK(fchmod(fd, 0640) == 0 && stat("new", &s) == 0 && (s.st_mode & 0777) == 0640);
	CHECK(chmod("new", 0700) == 0 && access("new", X_OK) == 0);
	OK(fchown(fd, getuid(), -1));
	OK(utimes("new", (struct timeval[]){ { 1000, 5 }, { 2000, 6 } }));
	CHECK(stat("new", &s) == 0 && s.st_atime == 1000 && s.st_mtime == 2000 && s.st_mtim.tv_nsec == 6000 && s.st_ctime > 2000);
	OK(futimens(fd, (struct timespec[]){ { 0, UTIME_OMIT }, { 3000, 0 } }));
	CHECK(stat("new", &s) == 0 && s.st_atime == 1000 && s.st_mtime == 3000);
	CHECK(utime("new", &(struct utimbuf){ 7, 8 }) == 0 && stat("new", &s) == 0 && s.st_mtime == 8);
	CHECK(utimes("new", NULL) == 0 && stat("new", &s) == 0 && s.st_mtime > 3000);
	FAILS(utimensat(AT_FDCWD, "new", (struct timespec[]){ { 0, 1000000000 }, { 0, 0 } }, 0), EINVAL);
	CHECK(fpathconf(fd, _PC_NAME_MAX) >= 14 && close(fd) == 0);
}

static int is_visible(const struct dirent *e)
{
	return e->d_name[0] != '.';
}

static void listings(void)
{
	enum { FILES = 60 }; /* with long names, more than one read gives */
	struct dirent *e, **all;
	int count = 0;

	OK(mkdir("many", 0700));
	for (int i = 0; i < FILES; i++) {
		snprintf(text, sizeof text, "many/%0200d", i);
		OK(close(creat(text, 0600)));
	}
	DIR *d = opendir("many");
	for (errno = 0; (e = readdir(d)); count++)
		EQUAL(e->d_type, is_visible(e) ? DT_REG : DT_DIR);
	CHECK(errno == 0 && count == FILES + 2);
	rewinddir(d);
	while (!is_visible(e = readdir(d)))
		;
	CHECK(fstatat(dirfd(d), e->d_name, &s, 0) == 0 && s.st_ino == e->d_ino);
	long place = telldir(d);
	strcpy(text, readdir(d)->d_name);
	seekdir(d, place);
	OK(strcmp(readdir(d)->d_name, text));
	OK(closedir(d));

	EQUAL(scandir("many", &all, is_visible, alphasort), FILES);
	for (int i = 0; i < FILES; i++)
		EQUAL(atoi(all[i]->d_name), i);
	CHECK(!opendir("data") && errno == ENOTDIR);
	CHECK(!opendir("none") && errno == ENOENT);
	int fd = open("many", O_RDONLY);
	CHECK((d = fdopendir(fd)) && readdir(d) && closedir(d) == 0);
	FAILS(close(fd), EBADF);
}

static void mappings(void)
{
	const int access = PROT_READ | PROT_WRITE, anonymous = MAP_PRIVATE | MAP_ANONYMOUS;
	size_t page = getpagesize();
	char *p = mmap(NULL, 3 * page + 1, access, anonymous, -1, 0);

	CHECK(p != MAP_FAILED && (size_t)p % page == 0 && p[0] == 0 && p[4 * page - 1] == 0);
	memset(p, 1, 4 * page);
	CHECK(madvise(p, page, MADV_DONTNEED) == 0 && p[0] == 0 && p[page] == 1);
	CHECK(mmap(p + page, page, access, anonymous | MAP_FIXED, -1, 0) == p + page && p[page] == 0 && p[2 * page] == 1);
	CHECK(munmap(p, 2 * page) == 0 && p[3 * page] == 1);
	FAILS(msync(p, page, MS_SYNC), ENOMEM);
	FAILS(munmap(p + 1, page), EINVAL);
	FAILS(munmap(p, 0), EINVAL);
	OK(mprotect(p + 2 * page, page, PROT_READ));
	OK(munmap(p + 2 * page, 2 * page));
	FAILS(mmap(NULL, 0, access, anonymous, -1, 0), EINVAL);
	FAILS(mmap(NULL, page, access, MAP_ANONYMOUS, -1, 0), EINVAL);
	FAILS(mmap(NULL, -page, access, anonymous, -1, 0), ENOMEM);
	FAILS(mmap(NULL, page, access, MAP_PRIVATE, 99, 0), EBADF);
	for (int i = 0; i < 3; i++) { /* memory that is used again is zeros again */
		CHECK((p = mmap(NULL, page, access, MAP_SHARED | MAP_ANONYMOUS, -1, 0)) != MAP_FAILED && p[9] == 0);
		p[9] = 1;
		OK(munmap(p, 1));
	}

	int fd = create("data", "abc");
	CHECK((p = mmap(NULL, 3, access, MAP_PRIVATE, fd, 0)) != MAP_FAILED && strcmp(p, "abc") == 0);
	p[0] = 'x';
	CHECK(munmap(p, 3) == 0 && holds(fd, "abc"));
#ifndef __GLIBC__ /* the board could not keep a shared mapping in step with its file */
	FAILS(mmap(NULL, 3, access, MAP_SHARED, fd, 0), ENODEV);
#endif
}

static void entropy(void)
{
	char first[32], second[32];

	CHECK(getentropy(first, sizeof first) == 0 && getrandom(second, sizeof second, 0) == sizeof second);
	CHECK(memcmp(first, second, sizeof first) != 0);
	FAILS(getentropy(text, 257), EIO);
}

int main(void)
{
	transfers();
	copies_and_flags();
	locks();
	paths();
	attributes();
	listings();
	mappings();
	entropy();
}
