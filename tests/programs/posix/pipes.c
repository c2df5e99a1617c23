/* Pipes, poll and select, the standard descriptors and the locks of streams, with threads, signals and cancellation.
 * backplane: board virt
 * backplane: sbcs 1,2 */
#define _GNU_SOURCE
#include "check.h"
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

static int ends[2];
static char text[200000];
static atomic_int handled, finished;

static pthread_t start(void *(*function)(void *), void *argument)
{
	pthread_t thread;

	OK(pthread_create(&thread, NULL, function, argument));
	return thread;
}

static long join(pthread_t thread)
{
	void *result;

	OK(pthread_join(thread, &result));
	return (long)result;
}

static void close_both(void)
{
	CHECK(close(ends[0]) == 0 && close(ends[1]) == 0);
}

static int events(int fd)
{
	struct pollfd p = { fd, POLLIN | POLLOUT };

	CHECK(poll(&p, 1, 0) == (p.revents != 0));
	return p.revents;
}

static void fill(void)
{
	int flags = fcntl(ends[1], F_GETFL);

	OK(fcntl(ends[1], F_SETFL, O_NONBLOCK));
	while (write(ends[1], text, sizeof text) > 0)
		;
	EQUAL(errno, EAGAIN);
	OK(fcntl(ends[1], F_SETFL, flags));
}

static void count_signal(int number)
{
	handled++;
}

static void handle(int number, void (*handler)(int), int flags)
{
	OK(sigaction(number, &(struct sigaction){ .sa_handler = handler, .sa_flags = flags }, NULL));
}

static void without_waiting(void)
{
	struct stat s;
	int unread;

	OK(pipe2(ends, O_NONBLOCK | O_CLOEXEC));
	CHECK(fstat(ends[0], &s) == 0 && S_ISFIFO(s.st_mode) && !isatty(ends[0]) && fcntl(ends[1], F_GETFD) == FD_CLOEXEC);
	FAILS(read(ends[0], text, 1), EAGAIN);
	FAILS(read(ends[1], text, 1), EBADF);
	FAILS(write(ends[0], text, 1), EBADF);
	FAILS(lseek(ends[0], 0, SEEK_CUR), ESPIPE);
	FAILS(pread(ends[0], text, 1, 0), ESPIPE);
	FAILS(fsync(ends[1]), EINVAL);
	CHECK(!fdopen(ends[0], "w") && errno == EINVAL);
	CHECK(events(ends[0]) == 0 && events(ends[1]) == POLLOUT);
	fill();
	CHECK(events(ends[0]) == POLLIN && events(ends[1]) == 0);
	EQUAL(read(ends[0], text, 1), 1);
	FAILS(write(ends[1], text, 2), EAGAIN); /* a small write is never split */
	CHECK(read(ends[0], text, sizeof text) > 0 && write(ends[1], "ab", 2) == 2);
	CHECK(ioctl(ends[0], FIONREAD, &unread) == 0 && unread == 2);
	int copy = dup(ends[1]);
	CHECK(close(ends[1]) == 0 && events(ends[0]) == POLLIN);
	CHECK(close(copy) == 0 && events(ends[0]) == (POLLIN | POLLHUP));
	CHECK(read(ends[0], text, 9) == 2 && read(ends[0], text, 9) == 0 && events(ends[0]) == POLLHUP);
	OK(close(ends[0]));

	CHECK(pipe(ends) == 0 && close(ends[0]) == 0 && events(ends[1]) & POLLERR);
	handle(SIGPIPE, count_signal, 0);
	FAILS(write(ends[1], "a", 1), EPIPE);
	EQUAL(handled, 1);
	FILE *f = fdopen(ends[1], "w");
	putc('a', f);
	FAILS(fflush(f), EPIPE);
	EQUAL(handled, 2);
	handle(SIGPIPE, SIG_IGN, 0);
	FAILS(write(ends[1], "a", 1), EPIPE);
	fclose(f);
}

enum { WRITERS = 3, RECORDS = 60, RECORD = PIPE_BUF - 12 };

static void *write_records(void *letter)
{
	char record[RECORD];

	memset(record, (long)letter, sizeof record);
	for (int i = 0; i < RECORDS; i++)
		EQUAL(writev(ends[1], (struct iovec[]){ { record, 1 }, { record + 1, RECORD - 1 } }, 2), RECORD);
	return NULL;
}

static void *write_much(void *unused)
{
	EQUAL(write(ends[1], text, sizeof text), sizeof text);
	OK(close(ends[1]));
	return NULL;
}

static void between_threads(void)
{
	pthread_t writers[WRITERS];
	char record[RECORD];

	OK(pipe(ends));
	FILE *f = fdopen(ends[0], "r");
	for (long i = 0; i < WRITERS; i++)
		writers[i] = start(write_records, (void *)('a' + i));
	for (int i = 0; i < WRITERS * RECORDS; i++)
		CHECK(fread(record, RECORD, 1, f) == 1 && record[0] == record[RECORD - 1]);
	for (int i = 0; i < WRITERS; i++)
		join(writers[i]);

	for (size_t i = 0; i < sizeof text; i += 997)
		text[i] = i;
	pthread_t writer = start(write_much, NULL);
	size_t done = 0;
	for (long n; (n = read(ends[0], record, sizeof record)) > 0; done += n)
		OK(memcmp(record, text + done, n));
	EQUAL(done, sizeof text);
	join(writer);
	CHECK(getc(f) == EOF && feof(f) && fclose(f) == 0);

	CHECK(pipe(ends) == 0 && write(ends[1], "ab", 2) == 2 && (f = fdopen(ends[0], "r")) && getc(f) == 'a');
	CHECK(fclose(f) == 0 && close(ends[1]) == 0); /* what was read ahead is no error */
}

static void *write_byte(void *unused)
{
	return (void *)write(ends[1], "x", 1);
}

static long microseconds(void)
{
	struct timespec now;

	OK(clock_gettime(CLOCK_MONOTONIC, &now));
	return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static void several_descriptors(void)
{
	int quiet[2];
	fd_set reading, writing;

	CHECK(pipe(quiet) == 0 && pipe(ends) == 0 && dup2(ends[0], 500) == 500);
	struct pollfd both[] = { { quiet[0], POLLIN }, { ends[0], POLLIN } };
	long before = microseconds();
	CHECK(poll(both, 2, 2) == 0 && microseconds() - before >= 2000);
	pthread_t writer = start(write_byte, NULL);
	CHECK(poll(both, 2, -1) == 1 && both[0].revents == 0 && both[1].revents == POLLIN);
	CHECK(join(writer) == 1 && read(ends[0], text, 9) == 1);

	FD_ZERO(&reading);
	FD_SET(500, &reading);
	CHECK(select(501, &reading, NULL, NULL, &(struct timeval){ 0, 1000 }) == 0 && !FD_ISSET(500, &reading));
	FD_SET(500, &reading);
	FD_SET(quiet[0], &reading);
	writer = start(write_byte, NULL);
	CHECK(select(FD_SETSIZE, &reading, NULL, NULL, NULL) == 1 && FD_ISSET(500, &reading) && !FD_ISSET(quiet[0], &reading));
	join(writer);
	FD_ZERO(&writing);
	FD_SET(ends[1], &writing);
	EQUAL(select(501, &reading, &writing, NULL, NULL), 2);
	OK(close(500));
	FAILS(select(501, &reading, NULL, NULL, NULL), EBADF);
	FAILS(select(-1, NULL, NULL, NULL, NULL), EINVAL);
	FAILS(pselect(0, NULL, NULL, NULL, &(struct timespec){ 0, -1 }, NULL), EINVAL);

	sigset_t blocked, none;
	CHECK(sigemptyset(&none) == 0 && sigemptyset(&blocked) == 0 && sigaddset(&blocked, SIGUSR1) == 0);
	handle(SIGUSR1, count_signal, SA_RESTART);
	handled = 0;
	CHECK(sigprocmask(SIG_BLOCK, &blocked, NULL) == 0 && raise(SIGUSR1) == 0 && handled == 0);
	FAILS(ppoll(both, 1, NULL, &none), EINTR);
	CHECK(handled == 1 && raise(SIGUSR1) == 0 && handled == 1);
	FAILS(pselect(0, NULL, NULL, NULL, NULL, &none), EINTR);
	CHECK(handled == 2 && sigprocmask(SIG_UNBLOCK, &blocked, NULL) == 0);
	close_both();
	CHECK(close(quiet[0]) == 0 && close(quiet[1]) == 0);
}

enum call { READ, WRITE, POLL, GETC, FLOCK, CALLS };
static FILE *stream;
static int locked, wanted;

/* Makes a call that waits, and gives its error or 0. */
static void *wait_in(void *call)
{
	char byte = 0;
	long result = -1;

	switch ((long)call) {
	case READ:
		result = read(ends[0], &byte, 1);
		break;
	case WRITE:
		result = write(ends[1], &byte, 1);
		break;
	case POLL:
		result = poll(&(struct pollfd){ ends[0], POLLIN }, 1, -1);
		break;
	case GETC:
		result = getc(stream);
		break;
	case FLOCK:
		result = fcntl(wanted, F_OFD_SETLKW, &(struct flock){ .l_type = F_WRLCK });
	}
	finished = 1;
	return (void *)(result < 0 ? (long)errno : 0);
}

static pthread_t start_waiting(long call)
{
	CHECK(pipe(ends) == 0 && (stream = fdopen(ends[0], "r")));
	OK(fcntl(locked, F_OFD_SETLK, &(struct flock){ .l_type = F_WRLCK }));
	if (call == WRITE)
		fill();
	finished = handled = 0;
	return start(wait_in, (void *)call);
}

static long finish_waiting(pthread_t thread)
{
	long result = join(thread);

	OK(fcntl(wanted, F_OFD_SETLK, &(struct flock){ .l_type = F_UNLCK }));
	CHECK(close(ends[1]) == 0 && events(ends[0]) & POLLHUP); /* the call has kept nothing open */
	OK(fclose(stream));
	return result;
}

static void waits_are_cut_short(void)
{
	locked = open("lock", O_RDWR | O_CREAT, 0600);
	wanted = open("lock", O_RDWR);
	for (long call = 0; call < CALLS; call++) {
		pthread_t thread = start_waiting(call);
		usleep(1000);
		OK(pthread_cancel(thread));
		EQUAL(finish_waiting(thread), PTHREAD_CANCELED);

		handle(SIGUSR1, count_signal, call == POLL ? SA_RESTART : 0);
		for (thread = start_waiting(call); !finished; usleep(500))
			pthread_kill(thread, SIGUSR1);
		EQUAL(finish_waiting(thread), EINTR);
		if (call == POLL)
			continue;

		handle(SIGUSR1, count_signal, SA_RESTART);
		for (thread = start_waiting(call); handled < 3; usleep(500))
			OK(pthread_kill(thread, SIGUSR1));
		CHECK((call == WRITE ? read(ends[0], text, sizeof text) : write(ends[1], "x", 1)) > 0);
		OK(fcntl(locked, F_OFD_SETLK, &(struct flock){ .l_type = F_UNLCK }));
		EQUAL(finish_waiting(thread), 0);
	}
}

static sigjmp_buf escape;

static void jump_away(int number)
{
	siglongjmp(escape, 1);
}

static void *interrupt(void *thread)
{
	usleep(1000);
	return (void *)(long)pthread_kill(*(pthread_t *)thread, SIGUSR1);
}

static void a_handler_jumps_out_of_a_read(void)
{
	static pthread_t self, other;

	OK(pipe(ends));
	self = pthread_self();
	handle(SIGUSR1, jump_away, 0);
	sigset_t blocked;
	CHECK(sigemptyset(&blocked) == 0 && sigaddset(&blocked, SIGUSR1) == 0 && pthread_sigmask(SIG_BLOCK, &blocked, NULL) == 0);
	other = start(interrupt, &self);
	if (!sigsetjmp(escape, 0)) {
		OK(pthread_sigmask(SIG_UNBLOCK, &blocked, NULL));
		CHECK(read(ends[0], text, 1) == -2);
	}
	OK(join(other));
	CHECK(close(ends[0]) == 0 && events(ends[1]) & POLLERR && close(ends[1]) == 0);
}

/* Reads all that standard output gives, and meanwhile uses standard error, whose lock must be free. */
static void *collect(void *unused)
{
	long total = 0;

	for (long n; (n = read(ends[0], text, 30000)) > 0; total += n)
		CHECK(fputs("", stderr) >= 0 && fflush(stderr) == 0);
	return (void *)total;
}

static void standard_descriptors(void)
{
	int input = dup(STDIN_FILENO), output = dup(STDOUT_FILENO), number;

	printf("before\n");
	CHECK(fflush(stdout) == 0 && pipe(ends) == 0 && dup2(ends[1], STDOUT_FILENO) == STDOUT_FILENO && close(ends[1]) == 0);
	pthread_t reader = start(collect, NULL);
	for (int i = 0; i < 3; i++)
		printf("%40000d", i);
	CHECK(fflush(stdout) == 0 && write(STDOUT_FILENO, "x", 1) == 1 && dup2(output, STDOUT_FILENO) == STDOUT_FILENO);
	CHECK(join(reader) == 120001 && close(ends[0]) == 0);

	CHECK(close(STDOUT_FILENO) == 0 && open("output", O_WRONLY | O_CREAT, 0600) == STDOUT_FILENO);
	CHECK(printf("12 ") == 3 && fflush(stdout) == 0 && dprintf(output, "between\n") == 8);
	CHECK(freopen("output", "a", stdout) && fileno(stdout) == STDOUT_FILENO && write(STDOUT_FILENO, "34", 2) == 2);
	EQUAL(dup2(output, STDOUT_FILENO), STDOUT_FILENO);

	int fd = open("output", O_RDONLY);
	CHECK(close(STDIN_FILENO) == 0 && dup(fd) == STDIN_FILENO);
	CHECK(scanf("%d", &number) == 1 && number == 12 && scanf("%d", &number) == 1 && number == 34);
	rewind(stdin);
	EQUAL(getchar_unlocked(), '1');
	EQUAL(dup2(input, STDIN_FILENO), STDIN_FILENO);
	printf("after\n");
}

static void *try_stream(void *f)
{
	long busy = ftrylockfile(f) != 0;

	if (!busy)
		funlockfile(f);
	return (void *)busy;
}

static void *write_pairs(void *letter)
{
	for (int i = 0; i < 20; i++) {
		flockfile(stream);
		putc_unlocked((long)letter, stream);
		usleep(1);
		fprintf(stream, "%c", (int)(long)letter);
		funlockfile(stream);
	}
	return NULL;
}

static void stream_locks(void)
{
	char *written;
	size_t length;

	flockfile(stderr);
	OK(ftrylockfile(stderr));
	CHECK(join(start(try_stream, stderr)) && !join(start(try_stream, stdout)));
	funlockfile(stderr);
	CHECK(join(start(try_stream, stderr)));
	funlockfile(stderr);
	CHECK(!join(start(try_stream, stderr)));

	stream = open_memstream(&written, &length);
	pthread_t first = start(write_pairs, (void *)'a'), second = start(write_pairs, (void *)'b');
	join(first);
	join(second);
	CHECK(fclose(stream) == 0 && length == 80);
	for (size_t i = 0; i < length; i += 2)
		EQUAL(written[i], written[i + 1]);
}

int main(void)
{
	without_waiting();
	between_threads();
	several_descriptors();
	waits_are_cut_short();
	stream_locks();
	standard_descriptors();
	a_handler_jumps_out_of_a_read();
}
