/* Check, then act: each step takes the lock, but the balance may change between them. */
#include "together.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int balance = 100;

static int add(int amount)
{
	pthread_mutex_lock(&lock);
	int result = balance += amount;
	pthread_mutex_unlock(&lock);
	return result;
}

static void withdraw(void)
{
	if (add(0) >= 70)
		add(-70);
}

int main(void)
{
	together(withdraw, withdraw, NULL);
	assert(balance >= 0);
}
