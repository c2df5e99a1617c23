/* With no Concurrent C, the end of main is an exit. Threads run until the exit handlers are done.
 * backplane: board virt
 * backplane: sbcs 1,2
 * backplane: status 3
 */
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;

struct Farewell {
	const char *text;
	~Farewell() { puts(text); }
};

static void *spin(void *)
{
	for (volatile int forever = 1; forever;)
		;
	return nullptr;
}

static void *pass_gate(void *)
{
	thread_local Farewell farewell{ "the thread's object is destroyed" };

	pthread_mutex_lock(&gate);
	return nullptr;
}

static struct Pool {
	pthread_t worker;
	~Pool()
	{
		pthread_mutex_unlock(&gate);
		pthread_join(worker, nullptr);
		puts("joined");
	}
} pool;

int main()
{
	pthread_t spinner;

	pthread_mutex_lock(&gate);
	pthread_create(&spinner, nullptr, spin, nullptr);
	pthread_create(&pool.worker, nullptr, pass_gate, nullptr);
	return 3;
}
