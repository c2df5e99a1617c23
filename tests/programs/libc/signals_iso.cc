/* In a program that uses only ISO C's signals, each process has its own handlers, which are reset when they are called.
 * backplane: board virt
 * backplane: sbcs 1 */
#include <assert.h>
#include <signal.h>
#include <unistd.h>

static int first_calls, second_calls;

static void first(int number) { first_calls += number == SIGUSR1; }
static void second(int number) { second_calls += number == SIGUSR1; }

process spec other();
process body other()
{
	assert(signal(SIGUSR1, second) == SIG_DFL);
	assert(kill(getpid(), SIGUSR1) == 0 && second_calls == 1 && first_calls == 0);
}

int main(void)
{
	sigset_t set;

	assert(sigemptyset(&set) == 0 && sigaddset(&set, SIGUSR2) == 0); /* sets alone make no POSIX program */
	signal(SIGUSR1, first);
	create other();
	c_wait();
	assert(raise(SIGUSR1) == 0 && first_calls == 1 && signal(SIGUSR1, SIG_DFL) == SIG_DFL);
	assert(raise(SIGCHLD) == 0 && signal(SIGKILL, first) == SIG_ERR);
}
