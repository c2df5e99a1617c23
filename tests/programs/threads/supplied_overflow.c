/* A thread that outgrows a stack in the heap, and runs on down to the program's code.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: status 122
 * backplane: stderr fault in thread descend \(pid 2\) on SBC 0: stack overflow: it needs more than the 64 KiB that pthread_attr_setstack gave it
 */
#include <pthread.h>
#include <stdlib.h>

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
	pthread_attr_setstack(&attr, malloc(64 << 10), 64 << 10);
	pthread_create(&thread, &attr, descend, NULL);
	pthread_join(thread, NULL);
}
