/* What the run-time's files need when a program runs on several machines. */
#ifndef REMOTE_H
#define REMOTE_H

#include "runtime.h"
#include <bp/process.h>

/* Whether a task, or an SBC by its number, is on another machine. */
int __bp_is_elsewhere(unsigned long task);
int __bp_sbc_is_elsewhere(long sbc);

/* The layout with a key and a number, or null. */
const struct __bp_layout *__bp_find_layout(const void *key, long number);
/* The layout of a transaction's block, or of __BP_LAYOUT_START. It ends the program if that cannot go to another machine. */
const struct __bp_layout *__bp_layout_of(const struct __cc_type *, long number);

enum part { ARGUMENTS, RESULT };
/* Ends the program if that part of the block holds anything that belongs to one machine. */
void __bp_check_block(const struct __bp_layout *, const void *block, enum part);

/* What __cc_detour points to, in process.c. */
long __bp_detour(__cc_pid, const struct __cc_type *, long trans, long block, long last, long a5, long a6, long op);

#endif
