/* Alerts, by which one task has another run a function; see thread.h. */
#include "thread.h"

static alert_function *functions[ALERTS];

/* The greatest result of a function since a wait was interrupted. A further alert may run one in the place of the wait's own call. */
static __thread int greatest;

/* Runs the function of each alert that has come, with alerts let in. */
__attribute__((used)) static void __bp_act_on_alerts(void)
{
	struct thread *t = this_thread();
	int depth = __bp_self->__alert_defer_depth, end = 0;
	struct __bp_why why = __bp_self->__why;

	__bp_explain(NULL, NULL, NULL, 0);
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	__bp_self->__alert_defer_depth = 0;
	for (int kind = 0; kind < ALERTS; kind++) {
		if (!(__atomic_fetch_and(&t->alerts, ~(1u << kind), __ATOMIC_ACQ_REL) >> kind & 1))
			continue;
		int result = __atomic_load_n(&functions[kind], __ATOMIC_RELAXED)();
		end = result > end ? result : end;
	}
	__bp_self->__alert_defer_depth = depth;
	__bp_self->__why = why;
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	greatest = end > greatest ? end : greatest;
}

static int act_within_wait(void)
{
	greatest = 0;
	__bp_act_on_alerts();
	return greatest;
}

/*
 * The kernel starts this with sp at the task's struct __bp_frame. The unwinding rules
 * show the interrupted code as its caller, with the registers that a callee saves.
 */
void __bp_alerted(void);

__attribute__((naked)) void __bp_alerted(void)
{
	__asm__(".cfi_def_cfa sp, 512\n"
		".cfi_offset ra, -512\n"
		".irp n, 8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27\n"
		".cfi_offset \\n, 8 * \\n - 512\n"
		".endr\n"
		"	ld zero, 0(sp)\n" /* faults if there was no room for the frame */
		"	call __bp_act_on_alerts\n"
		"	mv a0, sp\n"
		"	li a7, %0\n"
		"	ld ra, __bp_gate\n"
		"	jalr ra\n"
		"	unimp" : : "i"(__BP_OP_RESUME));
}

_Static_assert(sizeof(struct __bp_frame) == 512, "__bp_alerted has the size");

void __bp_alert(struct thread *t, enum alert kind, alert_function *function)
{
	__atomic_store_n(&functions[kind], function, __ATOMIC_RELAXED);
	__atomic_store_n(&__bp_run_alerts, act_within_wait, __ATOMIC_RELAXED);
	__atomic_fetch_or(&t->alerts, 1u << kind, __ATOMIC_ACQ_REL);
	__bp_call3(__BP_OP_ALERT, t->task, (long)__bp_alerted, 0);
}
