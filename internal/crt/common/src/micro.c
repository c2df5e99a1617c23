/* Micro-processes and remote calls, as in <microkernel.h>. */
#include "micro.h"
#include "remote.h"
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>

enum { MAX_ARGUMENTS = 20, ENTRIES = 1 << 16 /* well above the number of tasks */ };

static struct __bp_micro entries[ENTRIES];
static unsigned pids_given;

#define own_entry (__bp_task_state.__micro)

struct __bp_micro *__bp_micro_of(int pid)
{
	struct __bp_micro *m = &entries[(unsigned)pid % ENTRIES];

	return pid > 0 && __atomic_load_n(&m->pid, __ATOMIC_ACQUIRE) == pid ? m : NULL;
}

/* Nobody absorbs a task that was not emitted, so its entry is taken over once it has gone. */
static int abandoned(struct __bp_micro *m)
{
	bp_task task = __atomic_load_n(&m->task, __ATOMIC_ACQUIRE);

	return task && !m->emitted && __bp_call3(__BP_OP_STATUS, task, 0, 0).__a0 == __BP_LIFE_GONE && SWAP_IF(&m->task, &task, 0);
}

static struct __bp_micro *new_entry(int emitted)
{
	for (;;) {
		int pid = __atomic_add_fetch(&pids_given, 1, __ATOMIC_RELAXED) & INT_MAX, none = 0;
		struct __bp_micro *m = &entries[pid % ENTRIES];

		if (pid && (SWAP_IF(&m->pid, &none, pid) || abandoned(m))) {
			m->task = m->inbox = m->received = m->answered = 0;
			m->emitted = emitted;
			__atomic_store_n(&m->pid, pid, __ATOMIC_RELEASE);
			return m;
		}
	}
}

struct __bp_micro *__bp_micro_self(void)
{
	if (!own_entry) {
		defer_abort();
		own_entry = new_entry(0);
		__atomic_store_n(&own_entry->task, __bp_self->__self, __ATOMIC_RELEASE);
		allow_abort();
	}
	return own_entry;
}

/*
 * A call whose types are unknown. Integers and pointers travel in one series of
 * registers and stack words, and doubles in another, so passing on the whole of
 * both gives the procedure what the caller wrote.
 */
#define REALS double f0, double f1, double f2, double f3, double f4, double f5, double f6, double f7
#define REAL_VALUES { f0, f1, f2, f3, f4, f5, f6, f7 }

struct procedure_call {
	void *procedure;
	struct __bp_micro *entry; /* of an emit */
	double reals[8];
	long words[MAX_ARGUMENTS];
	int *result; /* of an rcall */
	int sbc;     /* likewise */
};

static long run_procedure(struct procedure_call *c)
{
	const double *f = c->reals;
	const long *w = c->words;

	if ((own_entry = c->entry))
		__atomic_store_n(&own_entry->task, __bp_self->__self, __ATOMIC_RELEASE);
	int result = ((int (*)(REALS, long, ...))c->procedure)(f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7],
		w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9],
		w[10], w[11], w[12], w[13], w[14], w[15], w[16], w[17], w[18], w[19]);
	if (c->result)
		*c->result = result;
	return result;
}

static void take_words(const char *caller, struct procedure_call *c, int count, va_list args)
{
	if (!c->procedure)
		__bp_failf("%s was given a null procedure", caller);
	for (int i = 0; i < count; i++)
		c->words[i] = va_arg(args, long);
}

static bp_task spawn_procedure(const char *caller, struct procedure_call *c, int sbc)
{
	__bp_call3(__BP_OP_ALIAS, (long)c->procedure, 0, 0);
	return __bp_spawn_peer(caller, (long)run_procedure, c, sizeof *c, sbc);
}

/* A task of the caller's machine, which joins the procedure's on another even if the caller is aborted. */
static long remote_call(struct procedure_call *c)
{
	int *result = c->result;

	c->result = NULL;
	return *result = __bp_join(spawn_procedure("rcall", c, c->sbc));
}

static bp_task spawn_rcall(struct procedure_call *c)
{
	if (!__bp_sbc_is_elsewhere(c->sbc))
		return spawn_procedure("rcall", c, c->sbc);
	const struct __bp_layout *layout = __bp_find_layout(c->procedure, __BP_LAYOUT_PROCEDURE);
	if (layout)
		__bp_check_block(layout, c->words, ARGUMENTS);
	return __bp_spawn_peer("rcall", (long)remote_call, c, sizeof *c, bp_sbc());
}

/* It is not told how many arguments there are. The surplus words come from the caller's frames, and are ignored. */
int __bp_emit(void *procedure, long stack, REALS, ...)
{
	long room = __bp_call3(__BP_OP_STACK_SIZE, 0, 0, 0).__a0;
	va_list args;

	if (stack < 0)
		fail("emit was given a negative stack size");
	if (stack > room)
		__bp_failf("emit asks for a stack of %ld bytes, and a task has %ld KiB; --stack %ldK gives it enough", stack, room / 1024, (stack - 1) / 1024 + 1);
	defer_abort();
	struct procedure_call c = { procedure, new_entry(1), REAL_VALUES, { 0 }, NULL, 0 };
	int pid = c.entry->pid;
	va_start(args, f7);
	take_words("emit", &c, MAX_ARGUMENTS, args);
	va_end(args);
	bp_task task = spawn_procedure("emit", &c, bp_sbc()), none = 0;
	/* The new task may have told its pid to another, and been absorbed already. */
	if (__bp_micro_of(pid))
		SWAP_IF(&c.entry->task, &none, task);
	allow_abort();
	return pid;
}

int __bp_absorb(int pid)
{
	struct __bp_micro *m = __bp_micro_of(pid);

	if (m && m == own_entry)
		fail("a micro-process cannot absorb itself");
	struct __bp_result r = __bp_call3(__BP_OP_JOIN, m && m->emitted ? m->task : 0, 0, 0);

	if (r.__a0 || !r.__a2)
		__bp_failf("absorb of %d, which is not from emit or has already been absorbed", pid);
	defer_abort();
	m->task = 0;
	__atomic_store_n(&m->pid, 0, __ATOMIC_RELEASE);
	allow_abort();
	return r.__a1;
}

/*
 * The procedure has a task of its own, so it may block, and make remote calls itself.
 * That may outlast an aborted caller, so it needs no join, nor the caller's stack.
 */
int __bp_rcall(int sbc, void *procedure, int count, REALS, ...)
{
	struct procedure_call c = { procedure, NULL, REAL_VALUES, { 0 }, malloc(sizeof(int)), sbc };
	va_list args;

	if (count < 0 || count > MAX_ARGUMENTS)
		__bp_failf("rcall takes from 0 to %d arguments, not %d", MAX_ARGUMENTS, count);
	if (!c.result)
		fail("no memory for an rcall");
	*c.result = -1; /* if it is killed */
	va_start(args, f7);
	take_words("rcall", &c, count, args);
	va_end(args);
	defer_abort();
	bp_task task = spawn_rcall(&c);
	__bp_call3(__BP_OP_DETACH, task, 0, 0);
	allow_abort();
	__bp_explain("rcall", "waits for {peer} to return from its rcall", NULL, task);
	await_end(task);
	__bp_explain(NULL, NULL, NULL, 0);
	int result = *c.result;
	free(c.result);
	return result;
}
