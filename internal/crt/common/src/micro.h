/*
 * What the files behind <microkernel.h> share. Its short names are given by
 * microkernel.ld, and only to a program that has no such names of its own.
 */
#ifndef MICRO_H
#define MICRO_H

#include "runtime.h"

/* What a pid, a plain int, stands for. */
struct __bp_micro {
	int pid;      /* 0 while the entry is free */
	int emitted;  /* it came from emit, so the entry lasts until it is absorbed */
	bp_task task; /* 0 until its emitter, or the task itself, has filled it in */

	/* For thoth.c. */
	long inbox;   /* a channel, once one is needed */
	long word;    /* its message, and then the answer */
	int received; /* its message has been received, and not answered */
	int answered; /* a semaphore, on which it waits for the answer */
};

/* The entry of a pid, or null. */
struct __bp_micro *__bp_micro_of(int pid);
/* The caller's entry. A task that was not emitted gets one now. */
struct __bp_micro *__bp_micro_self(void);

#endif
