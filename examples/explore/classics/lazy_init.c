/* Double-checked locking without the second check: the device is opened twice. */
#include "together.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int is_open;
static int times_opened;

static void use(void)
{
	if (!is_open) {
		pthread_mutex_lock(&lock);
		times_opened++;
		is_open = 1;
		pthread_mutex_unlock(&lock);
	}
}

int main(void)
{
	together(use, use, NULL);
	assert(times_opened == 1);
}
