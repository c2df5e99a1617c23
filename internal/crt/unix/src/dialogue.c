/*
 * What a test's dialogue needs of a program. BACKPLANE_DIALOGUE says that descriptor 3 is a socket
 * to the runner. For each byte that comes there, one goes back: 1 if only input can make the program go on.
 */
#include "system.h"
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/wait.h>

#define RUNNER_FD 3

/* A child, an alarm or a thread of the program's own may yet print something. */
static bool expects_the_system(void)
{
	struct itimerval alarm;
	siginfo_t child;
	struct stat threads; /* the folder has two links, and one for each */
	unsigned long own = LOAD(&__bp_own_threads);

	if (syscall(SYS_newfstatat, AT_FDCWD, "/proc/self/task", &threads, 0) != 0 || threads.st_nlink - 2 > own)
		return true;
	return syscall(SYS_waitid, P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT, NULL) == 0 ||
	       getitimer(ITIMER_REAL, &alarm) != 0 || timerisset(&alarm.it_value);
}

static void *answer_runner(void *socket)
{
	for (char byte; syscall(SYS_read, socket, &byte, 1) == 1;) {
		/* The runner sends no input meanwhile, so a pipe that is empty stays so. */
		byte = !__bp_is_ready(STDIN_FILENO, POLLIN) && !expects_the_system() && __bp_awaits_only_input() && !expects_the_system();
		syscall(SYS_write, socket, &byte, 1);
	}
	return NULL;
}

__attribute__((constructor(101))) static void begin_dialogue(void)
{
	if (!getenv("BACKPLANE_DIALOGUE"))
		return;
	unsetenv("BACKPLANE_DIALOGUE");
	setvbuf(stdout, NULL, _IONBF, 0); /* as on virt, so that a prompt arrives */
	if (__bp_start_helper(answer_runner, (void *)(long)__bp_set_aside(RUNNER_FD)) != 0)
		__bp_refuse("a thread cannot be started");
}
