/* Two variables that belong together are changed one at a time, and an auditor looks every millisecond. */
#include "together.h"
#include <unistd.h>

static atomic_int checking = 100, savings;

static void transfer(void)
{
	usleep(2500);
	checking -= 30;
	savings += 30;
}

static void audit(void)
{
	for (int i = 0; i < 5; i++) {
		usleep(1000);
		int saved = savings;
		assert(saved + checking >= 100 || savings != saved);
	}
}

int main(void)
{
	together(transfer, audit, NULL);
}
