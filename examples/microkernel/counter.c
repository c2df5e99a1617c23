/*
 * Two micro-processes add to one counter, first with no guard and then under a
 * semaphore. Run it with --slice 100us --seed 1, and with other seeds.
 *
 * backplane: board virt
 * backplane: flags --slice 100us --seed 1
 */
#include <microkernel.h>
#include <stdio.h>

main()
{
	int racy = 0, guarded = 0, mutex = 1;
	int first = emit(bump, 1000, &racy), second = emit(bump, 1000, &racy);

	absorb(first);
	absorb(second);
	printf("unguarded: %s\n", racy < 20000 ? "updates were lost" : "lucky this time");

	first = emit(bump_safely, 1000, &guarded, &mutex);
	second = emit(bump_safely, 1000, &guarded, &mutex);
	absorb(first);
	absorb(second);
	printf("guarded: %d\n", guarded);
}

bump(total)
int *total;
{
	int left = 10000;

	while (left--)
		*total = *total + 1;
}

bump_safely(total, mutex)
int *total, *mutex;
{
	int left = 10000;

	while (left--) {
		p(mutex);
		*total = *total + 1;
		v(mutex);
	}
}
