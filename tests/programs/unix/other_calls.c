/* A system call that blocks inside a library is handed to a helper, so the other tasks of its SBC go on.
 * backplane: board unix
 * backplane: sbcs 1,4
 */
#include "check.h"
#include <pthread.h>
#include <sys/wait.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int ends[2];

static long take_mutex(void *unused)
{
	return pthread_mutex_lock(&mutex) == 0 && pthread_mutex_unlock(&mutex) == 0;
}

static long run_shell(void *unused)
{
	char command[40];

	snprintf(command, sizeof command, "read status <&%d; exit $status", ends[0]);
	return WEXITSTATUS(system(command));
}

static long fork_reader(void *unused)
{
	int status;
	char c;
	pid_t child = fork();

	if (child == 0)
		exit(read(ends[0], &c, 1) == 1 ? c : 1);
	return waitpid(child, &status, 0) == child ? WEXITSTATUS(status) : -1;
}

/* glibc makes every thread take part. */
static long set_user(void *unused)
{
	return setuid(getuid());
}

int main(void)
{
	assert(pipe(ends) == 0);

	pthread_mutex_lock(&mutex);
	bp_task task = start(take_mutex, NULL);
	pthread_mutex_unlock(&mutex);
	assert(bp_join(task) == 1);

	task = start(run_shell, NULL);
	assert(write(ends[1], "7\n", 2) == 2);
	assert(bp_join(task) == 7);

	assert(bp_join(bp_spawn(set_user, NULL, 1, 0)) == 0 && set_user(NULL) == 0);

	task = start(fork_reader, NULL);
	assert(write(ends[1], "*", 1) == 1);
	assert(bp_join(task) == '*');
}
