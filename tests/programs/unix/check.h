/* What the programs of this folder share. It comes before any other header. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <assert.h>
#include <backplane.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Starts a task on the caller's SBC at a higher priority, so that it runs until it waits before this returns. */
static inline bp_task start(long (*function)(void *), void *argument)
{
	bp_task task = bp_spawn(function, argument, bp_sbc(), 1);

	assert(task);
	return task;
}
