/* Three philosophers eat once, and each takes the left fork first. */
#include "together.h"

static pthread_mutex_t forks[3] = { PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER };
static atomic_int seats;

static void dine(void)
{
	int left = seats++, right = (left + 1) % 3;

	pthread_mutex_lock(&forks[left]);
	pthread_mutex_lock(&forks[right]);
	pthread_mutex_unlock(&forks[right]);
	pthread_mutex_unlock(&forks[left]);
}

int main(void)
{
	together(dine, dine, dine);
}
