/*
 * The C library's calls that wait for one descriptor. These take the place of glibc's, for
 * shared libraries too. None leaves O_NONBLOCK set, for other programs may share the open file.
 */
#include "system.h"
#include <fcntl.h>
#include <limits.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>

bool __bp_is_ready(int fd, short events)
{
	int saved = errno; /* an interrupt may set it */
	bool ready = syscall(SYS_poll, &(struct pollfd){ fd, events, 0 }, 1, 0) > 0;

	if (!ready)
		__bp_want_input(fd, events);
	errno = saved;
	return ready;
}

static bool is_blocking(int fd, short events)
{
	int flags = fcntl(fd, F_GETFL);

	return flags >= 0 && !(flags & O_NONBLOCK) && (flags & O_ACCMODE) != (events == POLLIN ? O_WRONLY : O_RDONLY);
}

/* When a socket's own time limit ends a wait that begins now. */
static long deadline_of(int fd, short events)
{
	struct timeval limit;
	int saved = errno;
	bool has_limit = getsockopt(fd, SOL_SOCKET, events == POLLIN ? SO_RCVTIMEO : SO_SNDTIMEO, &limit, &(socklen_t){ sizeof limit }) == 0 &&
			 (limit.tv_sec || limit.tv_usec) && limit.tv_sec < INT_MAX;

	errno = saved;
	return has_limit ? __bp_now() + limit.tv_sec * SECOND + limit.tv_usec * 1000 : BP_FOREVER;
}

/* Waits for a descriptor that blocks, and was not ready a moment ago. */
static int await_ready(int fd, short events, enum interruption interruption)
{
	unsigned long seen = __bp_signals_seen();
	long deadline = deadline_of(fd, events);

	do {
		if (deadline != BP_FOREVER && __bp_now() >= deadline) {
			errno = EAGAIN;
			return -1;
		}
		if (__bp_await(&(struct pollfd){ fd, events, 0 }, 1, deadline, interruption, seen) != 0)
			return -1;
	} while (!__bp_is_ready(fd, events));
	return 0;
}

int __bp_await_descriptor(int fd, short events, enum interruption interruption)
{
	if (!in_task() || __bp_is_ready(fd, events) || !is_blocking(fd, events))
		return 0;
	return await_ready(fd, events, interruption);
}

size_t __bp_writable_part(int fd, size_t size)
{
	struct stat file;

	if (__bp_link && (fd == STDOUT_FILENO || fd == STDERR_FILENO)) /* the node's pipe is large, and a printf must stay whole */
		return size;
	if (size <= PIPE_BUF || !in_task() || fstat(fd, &file) != 0 || S_ISREG(file.st_mode) || S_ISBLK(file.st_mode))
		return size;
	return S_ISCHR(file.st_mode) && !isatty(fd) ? size : PIPE_BUF;
}

static size_t size_of(const struct iovec *parts, size_t count)
{
	size_t size = 0;

	while (count--)
		size += parts[count].iov_len;
	return size;
}

/* What is left of the part in which the first done bytes end. */
static struct iovec rest_of(const struct iovec *parts, size_t done)
{
	for (; done >= parts->iov_len; parts++)
		done -= parts->iov_len;
	return (struct iovec){ (char *)parts->iov_base + done, parts->iov_len - done };
}

/* One sendmsg or recvmsg, which waits as a task. */
static ssize_t try_socket(long call, int fd, struct msghdr *message, int flags)
{
	short events = call == SYS_recvmsg ? POLLIN : POLLOUT;
	int saved = errno;

	for (;;) {
		ssize_t n = syscall(call, fd, message, flags | MSG_DONTWAIT);

		if (n >= 0 || errno != EAGAIN || flags & (MSG_OOB | MSG_ERRQUEUE) || !is_blocking(fd, events) ||
		    await_ready(fd, events, UNLESS_RESTARTING) != 0)
			return n;
		errno = saved;
	}
}

static bool is_stream(int fd)
{
	int type;

	return getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){ sizeof type }) == 0 && type == SOCK_STREAM;
}

/* sendmsg or recvmsg. A send goes on until all is sent, and so does a receive with MSG_WAITALL. */
static ssize_t transfer(long call, int fd, struct msghdr *message, int flags)
{
	if (!in_task() || flags & MSG_DONTWAIT)
		return syscall(call, fd, message, flags);
	ssize_t done = try_socket(call, fd, message, flags), n = done;
	bool wants_all = call == SYS_sendmsg || (done > 0 && (flags & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL && is_stream(fd));
	while (wants_all && n > 0 && (size_t)done < size_of(message->msg_iov, message->msg_iovlen)) {
		struct iovec rest = rest_of(message->msg_iov, done);

		if ((n = try_socket(call, fd, &(struct msghdr){ .msg_iov = &rest, .msg_iovlen = 1 }, flags)) > 0)
			done += n;
	}
	return done;
}

/* Whether a call on what may be a socket has an answer. If not, errno is restored. */
static bool was_socket(ssize_t result, int saved)
{
	if (result >= 0 || errno != ENOTSOCK)
		return true;
	errno = saved;
	return false;
}

static ssize_t read_parts(int fd, const struct iovec *parts, int count)
{
	int saved = errno;

	if (in_task() && count > 0 && count <= IOV_MAX && size_of(parts, count) > 0) {
		ssize_t n = transfer(SYS_recvmsg, fd, &(struct msghdr){ .msg_iov = (struct iovec *)parts, .msg_iovlen = count }, 0);

		if (was_socket(n, saved))
			return n;
		if (__bp_await_descriptor(fd, POLLIN, UNLESS_RESTARTING) != 0)
			return -1;
	}
	return syscall(SYS_readv, fd, parts, count);
}

static ssize_t write_parts(int fd, const struct iovec *parts, int count)
{
	int saved = errno;

	if (!in_task() || count <= 0 || count > IOV_MAX || size_of(parts, count) == 0)
		return syscall(SYS_writev, fd, parts, count);
	ssize_t n = transfer(SYS_sendmsg, fd, &(struct msghdr){ .msg_iov = (struct iovec *)parts, .msg_iovlen = count }, 0);
	if (was_socket(n, saved))
		return n;

	size_t size = size_of(parts, count), most = __bp_writable_part(fd, size), done = 0;
	if (most == size)
		return __bp_await_descriptor(fd, POLLOUT, UNLESS_RESTARTING) != 0 ? -1 : syscall(SYS_writev, fd, parts, count);
	while (done < size && __bp_await_descriptor(fd, POLLOUT, UNLESS_RESTARTING) == 0) {
		struct iovec rest = rest_of(parts, done);

		if ((n = syscall(SYS_write, fd, rest.iov_base, rest.iov_len < most ? rest.iov_len : most)) <= 0)
			break;
		done += n;
	}
	return done ? (ssize_t)done : -1;
}

STANDARD ssize_t read(int fd, void *buffer, size_t size)
{
	return read_parts(fd, &(struct iovec){ buffer, size }, 1);
}

STANDARD ssize_t readv(int fd, const struct iovec *parts, int count)
{
	return read_parts(fd, parts, count);
}

STANDARD ssize_t write(int fd, const void *data, size_t size)
{
	ssize_t n = size ? write_parts(fd, &(struct iovec){ (void *)data, size }, 1) : syscall(SYS_write, fd, data, 0);

	__bp_trace_output(fd, data, n);
	return n;
}

STANDARD ssize_t writev(int fd, const struct iovec *parts, int count)
{
	ssize_t n = write_parts(fd, parts, count);

	__bp_trace_parts(fd, parts, n);
	return n;
}

STANDARD ssize_t recvmsg(int fd, struct msghdr *message, int flags)
{
	return transfer(SYS_recvmsg, fd, message, flags);
}

STANDARD ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
	return transfer(SYS_sendmsg, fd, (struct msghdr *)message, flags);
}

static ssize_t receive_from(int fd, void *buffer, size_t size, int flags, struct sockaddr *from, socklen_t *length)
{
	struct msghdr message = { .msg_name = from, .msg_namelen = from && length ? *length : 0, .msg_iov = &(struct iovec){ buffer, size }, .msg_iovlen = 1 };
	ssize_t n = transfer(SYS_recvmsg, fd, &message, flags);

	if (n >= 0 && from && length)
		*length = message.msg_namelen;
	return n;
}

static ssize_t send_to(int fd, const void *data, size_t size, int flags, const struct sockaddr *to, socklen_t length)
{
	struct msghdr message = { .msg_name = (void *)to, .msg_namelen = length, .msg_iov = &(struct iovec){ (void *)data, size }, .msg_iovlen = 1 };

	return transfer(SYS_sendmsg, fd, &message, flags);
}

STANDARD ssize_t recv(int fd, void *buffer, size_t size, int flags)
{
	return receive_from(fd, buffer, size, flags, NULL, NULL);
}

STANDARD ssize_t recvfrom(int fd, void *restrict buffer, size_t size, int flags, __SOCKADDR_ARG from, socklen_t *restrict length)
{
	return receive_from(fd, buffer, size, flags, from.__sockaddr__, length);
}

STANDARD ssize_t send(int fd, const void *data, size_t size, int flags)
{
	return send_to(fd, data, size, flags, NULL, 0);
}

STANDARD ssize_t sendto(int fd, const void *data, size_t size, int flags, __CONST_SOCKADDR_ARG to, socklen_t length)
{
	return send_to(fd, data, size, flags, to.__sockaddr__, length);
}

/* If another task takes the connection first, the call blocks, and is handed to a helper. */
static int accept_from(int fd, struct sockaddr *from, socklen_t *length, int flags)
{
	int listens = 0;

	getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listens, &(socklen_t){ sizeof listens });
	if (listens && __bp_await_descriptor(fd, POLLIN, UNLESS_RESTARTING) != 0)
		return -1;
	return syscall(SYS_accept4, fd, from, length, flags);
}

STANDARD int accept4(int fd, __SOCKADDR_ARG from, socklen_t *restrict length, int flags)
{
	return accept_from(fd, from.__sockaddr__, length, flags);
}

STANDARD int accept(int fd, __SOCKADDR_ARG from, socklen_t *restrict length)
{
	return accept_from(fd, from.__sockaddr__, length, 0);
}

STANDARD int connect(int fd, __CONST_SOCKADDR_ARG to, socklen_t length)
{
	int saved = errno, flags = in_task() ? fcntl(fd, F_GETFL) : -1, error;

	if (flags < 0 || flags & O_NONBLOCK)
		return syscall(SYS_connect, fd, to.__sockaddr__, length);
	fcntl(fd, F_SETFL, flags | O_NONBLOCK);
	error = syscall(SYS_connect, fd, to.__sockaddr__, length) == 0 ? 0 : errno;
	fcntl(fd, F_SETFL, flags);
	if (error == EAGAIN) { /* a local socket's queue is full, and poll would not tell when that ends */
		error = -__bp_delegate(&(struct system_call){ SYS_connect, { fd, (long)to.__sockaddr__, length } });
	} else if (error == EINPROGRESS) {
		if (__bp_await_descriptor(fd, POLLOUT, UNLESS_RESTARTING) == 0)
			getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){ sizeof error });
		else if (errno != EAGAIN)
			error = errno;
	}
	errno = error ? error : saved;
	return error ? -1 : 0;
}

/* <microkernel.h> has a listen too, which old programs call undeclared. Its argument is an address. */
long __bp_listen(const void *medium);
long __bp_either_listen(const void *medium_or_socket, int backlog) __asm__("listen");
STANDARD long __bp_either_listen(const void *medium_or_socket, int backlog)
{
	extern const char __executable_start[];
	unsigned long argument = (unsigned long)medium_or_socket;

	if (argument >= (unsigned long)__executable_start && argument != UINT_MAX && argument != ULONG_MAX)
		return __bp_listen(medium_or_socket);
	return syscall(SYS_listen, (int)argument, backlog);
}
