/* Waits that nothing can end are a deadlock, even beside timers that cannot end them, and the report names what each is for.
 * backplane: board virt
 * backplane: sbcs 1,2
 * backplane: status 121
 * backplane: stderr ^  main .* waits for the semaphore empty\n    at posix_waits.c:\d+ in main: sem_wait
 * backplane: stderr await_named .* waits for the semaphore "/turn"\n    at posix_waits.c:\d+ in await_named
 * backplane: stderr await_job .* waits for a message in the queue "/jobs"\n    at posix_waits.c:\d+ in await_job
 * backplane: stderr await_room .* waits for room in the queue "/results"
 * backplane: stderr await_stop .* waits for the signal SIGTERM\n    at posix_waits.c:\d+ in await_stop
 * backplane: stderr await_any .* waits for a signal\n    at posix_waits.c:\d+ in await_any
 * backplane: stderr timers .* has no timer that could end a wait */
#include <mqueue.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

static sem_t empty;

static void *await_named(void *unused)
{
	sem_wait(sem_open("/turn", O_CREAT, 0600, 0));
	return unused;
}

static void *await_job(void *unused)
{
	static char job[8192];

	mq_receive(mq_open("/jobs", O_CREAT | O_RDONLY, 0600, NULL), job, sizeof job, NULL);
	return unused;
}

static void *await_room(void *unused)
{
	mqd_t results = mq_open("/results", O_CREAT | O_WRONLY, 0600, NULL);

	while (mq_send(results, "", 0, 0) == 0)
		;
	return unused;
}

static void *await_stop(void *unused)
{
	sigset_t set;
	int number;

	sigemptyset(&set);
	sigaddset(&set, SIGTERM);
	sigwait(&set, &number);
	return unused;
}

static void *await_any(void *unused)
{
	pause();
	return unused;
}

int main(void)
{
	void *(*const functions[])(void *) = { await_named, await_job, await_room, await_stop, await_any };
	pthread_t thread;

	sigset_t blocked;
	sigemptyset(&blocked);
	sigaddset(&blocked, SIGALRM);
	sigprocmask(SIG_BLOCK, &blocked, NULL);
	setitimer(ITIMER_REAL, &(struct itimerval){ { 0, 1000 }, { 0, 1000 } }, NULL);
	setitimer(ITIMER_PROF, &(struct itimerval){ .it_value = { 100000, 0 } }, NULL);
	for (int i = 0; i < 5; i++)
		pthread_create(&thread, NULL, functions[i], NULL);
	sem_init(&empty, 0, 0);
	sem_wait(&empty);
}
