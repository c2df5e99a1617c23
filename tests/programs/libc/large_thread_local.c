/* Thread-local variables larger than a stack leave each task the whole of its stack.
 * backplane: sbcs 2
 * backplane: flags --stack 64K */
#include <backplane.h>
#include <stdint.h>
#include <stdio.h>

static __thread volatile char zeroed[300000];
static __thread volatile long filled[20000] = { [19999] = 5 };
static __thread _Alignas(1 << 16) volatile char aligned;

static long use(void *mark)
{
	volatile char locals[56 << 10];
	volatile uintptr_t address = (uintptr_t)&aligned;

	locals[0] = zeroed[0] + zeroed[299999] + address % (1 << 16);
	zeroed[299999] = (long)mark;
	filled[19999] += (long)mark;
	return locals[0] + filled[19999];
}

int main(void)
{
	printf("%ld", use((void *)1));
	for (long mark = 2; mark <= 3; mark++)
		printf(" %ld", bp_join(bp_spawn(use, (void *)mark, 1, 0)));
	printf(" %d\n", zeroed[299999]);
}
