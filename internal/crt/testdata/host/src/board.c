/* A board with one task, and a kernel that only prints the calls that it is given. */
#include "runtime.h"
#include <stdio.h>
#include <stdlib.h>

struct __test_task *__test_running(void)
{
	static struct __bp_local local = { .__self = 7, .__sbcs = 1 };
	static struct __test_task task = { .__local = &local };

	return &task;
}

struct __bp_result __bp_enter(long op, int count, long a, long b, long c, long d, long e, long f)
{
	static const char *const names[] = {
		[__BP_OP_LOCK] = "lock", [__BP_OP_UNLOCK] = "unlock", [__BP_OP_ACQUIRE] = "acquire",
		[__BP_OP_RELEASE] = "release", [__BP_OP_CALL] = "call",
	};

	(void)count, (void)a, (void)c, (void)d, (void)f;
	if (op >= (long)(sizeof names / sizeof *names) || !names[op])
		abort();
	int forever = (op == __BP_OP_CALL ? e : b) == __BP_FOREVER && op != __BP_OP_RELEASE;
	printf("kernel %s%s\n", names[op], forever ? " forever" : "");
	return (struct __bp_result){ 0, 0, 0 };
}

int __bp_is_global_or_heap(const void *address, unsigned long size)
{
	(void)size;
	return address != NULL;
}
