/* Signals behave as in a program of one thread.
 * backplane: board unix
 * backplane: sbcs 1,4
 */
#include "check.h"
#include <setjmp.h>
#include <signal.h>
#include <sys/time.h>

static volatile sig_atomic_t caught;
static sigjmp_buf timed_out;
static int ends[2];
static sigset_t user;

static void count(int signal)
{
	caught++;
}

static void feed(int signal)
{
	assert(write(ends[1], "x", 1) == 1);
}

static void jump(int signal)
{
	siglongjmp(timed_out, 1);
}

static void on(int signal, void (*handler)(int), int flags)
{
	assert(sigaction(signal, &(struct sigaction){ .sa_handler = handler, .sa_flags = flags }, NULL) == 0);
}

/* It has a lower priority than main, and so runs once that waits. */
static long send_user(void *unused)
{
	return kill(getpid(), SIGUSR1);
}

static void signal_once_waiting(void)
{
	bp_spawn(send_user, NULL, bp_sbc(), -1);
}

static long block_user(void *unused)
{
	return sigprocmask(SIG_BLOCK, &user, NULL);
}

static long await_user(void *unused)
{
	int signal;

	return sigwait(&user, &signal) == 0 ? signal : -1;
}

int main(void)
{
	struct sigaction old;
	sigset_t none;
	char c;

	assert(pipe(ends) == 0);
	sigemptyset(&none);
	sigemptyset(&user);
	sigaddset(&user, SIGUSR1);

	on(SIGUSR1, count, 0);
	assert(sigaction(SIGUSR1, NULL, &old) == 0 && old.sa_handler == count);
	assert(raise(SIGUSR1) == 0 && caught == 1);
	signal_once_waiting();
	assert(pause() == -1 && errno == EINTR && caught == 2);
	signal_once_waiting();
	assert(read(ends[0], &c, 1) == -1 && errno == EINTR && caught == 3);
	signal_once_waiting();
	assert(sleep(1000) > 900 && caught == 4);

	/* One mask holds for every SBC. */
	bp_join(bp_spawn(block_user, NULL, 1, 0));
	kill(getpid(), SIGUSR1);
	usleep(2000);
	assert(caught == 4);
	assert(sigsuspend(&none) == -1 && errno == EINTR && caught == 5);
	bp_task waiter = start(await_user, NULL);
	kill(getpid(), SIGUSR1);
	assert(bp_join(waiter) == SIGUSR1 && caught == 5);
	sigprocmask(SIG_SETMASK, &none, NULL);

	on(SIGUSR1, feed, SA_RESTART);
	signal_once_waiting();
	assert(read(ends[0], &c, 1) == 1);

	on(SIGALRM, jump, 0);
	if (sigsetjmp(timed_out, 1) == 0) {
		setitimer(ITIMER_REAL, &(struct itimerval){ .it_value.tv_usec = 20000 }, NULL);
		read(ends[0], &c, 1);
		abort();
	}

	signal(SIGPIPE, SIG_IGN);
	close(ends[0]);
	assert(write(ends[1], "x", 1) == -1 && errno == EPIPE);
}
