/* What the calls that wait become in code that is built with _FORTIFY_SOURCE, as Debian's libraries are. */
#include "system.h"
#include <sys/socket.h>

void __chk_fail(void) __attribute__((noreturn));

static void check(size_t size, size_t room)
{
	if (size > room)
		__chk_fail();
}

STANDARD ssize_t __read_chk(int fd, void *buffer, size_t size, size_t room)
{
	check(size, room);
	return read(fd, buffer, size);
}

STANDARD ssize_t __recv_chk(int fd, void *buffer, size_t size, size_t room, int flags)
{
	check(size, room);
	return recv(fd, buffer, size, flags);
}

STANDARD int __poll_chk(struct pollfd *fds, nfds_t count, int milliseconds, size_t room)
{
	check(count, room / sizeof *fds);
	return poll(fds, count, milliseconds);
}

STANDARD int __ppoll_chk(struct pollfd *fds, nfds_t count, const struct timespec *time, const sigset_t *mask, size_t room)
{
	check(count, room / sizeof *fds);
	return ppoll(fds, count, time, mask);
}
