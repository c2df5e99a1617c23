/* Appends and removals under a storm of signals. None may fail or be done twice. */
#include "show.h"
#include <pthread.h>
#include <signal.h>
#include <time.h>

static void ignore(int signal)
{
	(void)signal;
}

static void *append(void *name)
{
	int fd = open("log", O_WRONLY | O_CREAT | O_APPEND, 0600);
	struct sigevent event = { .sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGURG, ._sigev_un._tid = gettid() };
	timer_t timer;

	timer_create(CLOCK_MONOTONIC, &event, &timer);
	timer_settime(timer, 0, &(struct itimerspec){ { 0, 200000 }, { 0, 200000 } }, NULL);
	for (int i = 0; i < 100; i++)
		if (write(fd, "x", 1) != 1 || close(open(name, O_CREAT | O_EXCL, 0600)) != 0 || unlink(name) != 0)
			printf("%s\n", strerrorname_np(errno));
	return NULL;
}

int main(void)
{
	pthread_t other;

	sigaction(SIGURG, &(struct sigaction){ .sa_handler = ignore, .sa_flags = SA_RESTART }, NULL);
	pthread_create(&other, NULL, append, "one");
	append("two");
	return pthread_join(other, NULL);
}
