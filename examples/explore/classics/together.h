/* What these programs share. Each has one mistake, and none has a data race; docs/explore.md has the seeds that find them. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

typedef void job(void);

static void *run_job(void *f)
{
	((job *)f)();
	return NULL;
}

/* Runs two or three jobs, each in a thread, and waits for them. third may be null. */
static void together(job *first, job *second, job *third)
{
	job *jobs[] = { first, second, third };
	pthread_t threads[3];
	int count = third ? 3 : 2;

	for (int i = 0; i < count; i++)
		pthread_create(&threads[i], NULL, run_job, (void *)jobs[i]);
	for (int i = 0; i < count; i++)
		pthread_join(threads[i], NULL);
}
