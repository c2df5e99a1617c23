/*
 * The unix board's side of the seam. <bp/gate.h> includes it, and says what a board
 * supplies. Objects hold copies of this code, so what it relies on must stay.
 */
#ifndef __BP_BOARD_H
#define __BP_BOARD_H
#pragma GCC system_header

/* Each task has a thread pointer of its own. __bp_self is null in a thread that is no task. */
extern __thread struct __bp_local *__bp_self __attribute__((__tls_model__("local-exec")));
extern __thread struct __bp_task_state __bp_task_state __attribute__((__tls_model__("local-exec")));

int __bp_is_global_or_heap(const void *__address, unsigned long __size);

#ifdef __cplusplus
__asm__(".globl __bp_catch_terminate");
#endif

#include <bp/x86_64.h>

#endif
