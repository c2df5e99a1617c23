/*
 * Tasks that allocate all the time do not end up taking the heap's lock in turn, one switch for
 * each call. A switch shows as a change of the task that allocated last.
 *
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: flags --seed 1 --slice 200us
 */
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>

enum { TASKS = 8, ROUNDS = 2000 };

static void *volatile latest;
static volatile int switches;

static long allocate(void *self)
{
	for (int i = 0; i < ROUNDS; i++) {
		void *volatile block = malloc(32);
		free(block);
		if (latest != self) {
			latest = self;
			switches++;
		}
	}
	return 0;
}

int main(void)
{
	bp_task tasks[TASKS];

	for (int i = 0; i < TASKS; i++)
		tasks[i] = bp_spawn(allocate, &tasks[i], 0, 0);
	for (int i = 0; i < TASKS; i++)
		bp_join(tasks[i]);
	puts(switches < TASKS * ROUNDS / 10 ? "no convoy" : "a convoy");
}

/* This is about the plain heap, which a checked program does not use.
 * backplane: flags --check=false */
