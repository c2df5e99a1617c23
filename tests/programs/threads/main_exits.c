/* After pthread_exit in main the others go on, one may join it, and the status is 0.
 * backplane: board virt
 * backplane: sbcs 1,2
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static void last(void) { puts("exit handler"); }

static void *outlive(void *first)
{
	void *result;
	int error = pthread_join((pthread_t)first, &result);

	printf("joined main: %d, %ld\n", error, (long)result);
	return (void *)9;
}

int main(void)
{
	pthread_t thread;

	atexit(last);
	pthread_create(&thread, NULL, outlive, (void *)pthread_self());
	pthread_exit((void *)7);
}
