/* A thread that outgrows the stack that it asked for.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: status 122
 * backplane: stderr fault in thread descend \(pid 2\) on SBC 0: stack overflow: it needs more than its 64 KiB; pthread_attr_setstacksize gives it more
 */
#include <pthread.h>

static void *descend(void *depth)
{
	volatile char frame[200];

	frame[0] = 1;
	return (long)depth < 0 ? NULL : (char *)descend((char *)depth + 1) + frame[0];
}

int main(void)
{
	pthread_attr_t attr;
	pthread_t thread;

	pthread_attr_init(&attr);
	pthread_attr_setstacksize(&attr, 64 << 10);
	pthread_create(&thread, &attr, descend, NULL);
	pthread_join(thread, NULL);
}
