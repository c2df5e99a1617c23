/* Runs the portable fast paths, for which the virt board has assembly, on the board in host/. */
#include <bp/process.h>
#include <limits.h>
#include <microkernel.h>
#include <stdio.h>

static long detour(__cc_pid pid, const struct __cc_type *type, long trans, long block, long time, long a5, long a6, long op)
{
	printf("detour %lu %ld%s\n", pid, trans, time == BP_FOREVER ? " forever" : "");
	return 0;
}

static void step(const char *name, int (*operation)(int *), int count)
{
	printf("%s of %d\n", name, count);
	operation(&count);
	printf("\tleaves %d\n", count);
}

int main(void)
{
	bp_lock lock = { 0 };

	bp_lock_get(&lock, BP_FOREVER);
	printf("holder %lu\n", lock.__holder);
	bp_lock_release(&lock);
	printf("holder %lu\n", lock.__holder);
	lock.__holder = 7 | __BP_CONTENDED;
	bp_lock_get(&lock, BP_FOREVER);
	bp_lock_release(&lock);

	step("p", p, 1);
	step("p", p, 0);
	step("v", v, 0);
	step("v", v, INT_MIN);
	step("v", v, INT_MAX);

	__cc_call(8, NULL, 2, NULL);
	__cc_detour = detour;
	__cc_call(8, NULL, 2, NULL);
	return 0;
}
