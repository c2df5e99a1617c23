/* A process gets the signal of its own timer, even in a select, which then goes on. A periodic timer does not keep the program from ending.
 * backplane: board virt
 * backplane: sbcs 1,2 */
#include <assert.h>
#include <semaphore.h>
#include <signal.h>
#include <unistd.h>

static __thread volatile int ticks;
static sem_t ticked;

static void tick(int number)
{
	ticks += number == SIGALRM;
	sem_post(&ticked);
}

process spec counter() { trans int count(); };
process body counter()
{
	signal(SIGALRM, tick);
	ualarm(1, 0); /* so soon that it may expire before the task that keeps the timers has begun */
	while (!ticks)
		usleep(100);
	ualarm(1000, 0);
	for (;;)
		select {
			accept count() { treturn ticks; }
		or	terminate;
		}
}

int main(void)
{
	sem_init(&ticked, 0, 0);
	process counter c = create counter() processor(1);
	for (int i = 0; i < 2; i++)
		assert(sem_wait(&ticked) == 0 && ticks == 0);
	assert(c.count() == 2 && ticks == 0);
	ualarm(1000, 1000);
}
