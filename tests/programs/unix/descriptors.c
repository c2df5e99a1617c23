/* A call that waits for a descriptor blocks only its own task, and is no deadlock. The slice is too long to come to its aid.
 * backplane: board unix
 * backplane: sbcs 1,4
 * backplane: flags --slice 1h
 */
#include "check.h"
#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/socket.h>

enum { MUCH = 4 << 20 };

static int ends[2];
static char sent[MUCH], received[MUCH];

static long by_read(void *unused)
{
	char c;

	errno = EDOM;
	return read(ends[0], &c, 1) == 1 && c == 'x' && errno == EDOM;
}

static long by_stdio(void *unused)
{
	FILE *stream = fdopen(dup(ends[0]), "r");
	int c = getc(stream);

	fclose(stream);
	return c == 'x';
}

static long by_poll(void *unused)
{
	struct pollfd fds[] = { { -1, POLLIN }, { ends[0], POLLIN } };

	return poll(fds, 2, 0) == 0 && poll(fds, 2, -1) == 1 && fds[1].revents == POLLIN && by_read(NULL);
}

static long by_select(void *unused)
{
	fd_set set;

	FD_ZERO(&set);
	FD_SET(ends[0], &set);
	return select(ends[0] + 1, &set, NULL, NULL, NULL) == 1 && FD_ISSET(ends[0], &set) && by_read(NULL);
}

static long by_epoll(void *unused)
{
	struct epoll_event event = { .events = EPOLLIN };
	int fd = epoll_create1(0);

	epoll_ctl(fd, EPOLL_CTL_ADD, ends[0], &event);
	return epoll_wait(fd, &event, 1, -1) == 1 && close(fd) == 0 && by_read(NULL);
}

static long write_much(void *unused)
{
	return write(ends[1], sent, MUCH) == MUCH;
}

static long fwrite_much(void *unused)
{
	FILE *stream = fdopen(dup(ends[1]), "w");

	return fwrite(sent, 1, MUCH, stream) == MUCH && fclose(stream) == 0;
}

static void try_ends(void)
{
	long (*const readers[])(void *) = { by_read, by_stdio, by_poll, by_select, by_epoll };
	long (*const writers[])(void *) = { write_much, fwrite_much };

	for (int i = 0; i < 5; i++) {
		bp_task reader = start(readers[i], NULL);
		assert(write(ends[1], "x", 1) == 1);
		assert(bp_join(reader) == 1);
	}
	for (int i = 0; i < 2; i++) {
		bp_task writer = start(writers[i], NULL);
		memset(received, 0, MUCH);
		for (long done = 0, n; done < MUCH; done += n)
			assert((n = read(ends[0], received + done, MUCH - done)) > 0);
		assert(bp_join(writer) == 1 && memcmp(sent, received, MUCH) == 0);
	}

	assert(poll(&(struct pollfd){ ends[0], POLLIN }, 1, 2) == 0);
	assert(!(fcntl(ends[0], F_GETFL) & O_NONBLOCK));
	fcntl(ends[0], F_SETFL, O_NONBLOCK);
	assert(read(ends[0], received, 1) == -1 && errno == EAGAIN);
	fcntl(ends[0], F_SETFL, 0);
}

static long until_the_end(void *unused)
{
	return read(ends[0], received, 1);
}

static long accept_one(void *listener)
{
	return accept((long)listener, NULL, NULL);
}

int main(void)
{
	for (int i = 0; i < MUCH; i++)
		sent[i] = i % 251;

	assert(pipe(ends) == 0);
	try_ends();
	assert(read(ends[1], received, 1) == -1 && errno == EBADF);
	bp_task reader = start(until_the_end, NULL);
	close(ends[1]);
	assert(bp_join(reader) == 0);

	struct sockaddr_in address = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	long listener = socket(AF_INET, SOCK_STREAM, 0);
	assert(bind(listener, (struct sockaddr *)&address, sizeof address) == 0 && listen(listener, 1) == 0);
	getsockname(listener, (struct sockaddr *)&address, &(socklen_t){ sizeof address });
	bp_task server = start(accept_one, (void *)listener);
	ends[1] = socket(AF_INET, SOCK_STREAM, 0);
	assert(connect(ends[1], (struct sockaddr *)&address, sizeof address) == 0);
	assert((ends[0] = bp_join(server)) >= 0);
	try_ends();

	setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ 0, 2000 }, sizeof(struct timeval));
	assert(recv(ends[0], received, 1, 0) == -1 && errno == EAGAIN);
}
