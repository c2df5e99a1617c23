/* A lost wake-up: the signaller does not take the mutex, so it may come between the test and the wait. */
#include "together.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static atomic_int done;

static void await(void)
{
	pthread_mutex_lock(&lock);
	while (!done)
		pthread_cond_wait(&changed, &lock);
	pthread_mutex_unlock(&lock);
}

static void finish(void)
{
	done = 1;
	pthread_cond_signal(&changed);
}

int main(void)
{
	together(await, finish, NULL);
}
