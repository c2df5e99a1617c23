/* The parts of <bp/process.h> that are not inline. */
#include "remote.h"
#include <stdlib.h>

_Static_assert(sizeof(struct __cc_type) == sizeof(struct __bp_process_type), "the host reads one as the other");

__cc_pid __cc_create(const struct __cc_type *type, void (*body)(void *), const void *args, unsigned long size,
		     long priority, int placed, long processor)
{
	long sbcs = __bp_self->__sbcs;
	long sbc = placed ? (processor % sbcs + sbcs) % sbcs : __BP_ANY_SBC;

	if (placed && __bp_sbc_is_elsewhere(sbc))
		__bp_check_block(__bp_layout_of(type, __BP_LAYOUT_START), args, ARGUMENTS);
	long p = __bp_call6(__BP_OP_SPAWN, (long)body, (long)args, size, (long)type, priority, sbc).__a0;
	if (p < 0)
		__bp_fail(p, priority, (long)type, 0);
	return p;
}

static struct __cc_derivation *derivations;

static const struct __cc_type *base_of(const struct __cc_type *type)
{
	for (const struct __cc_derivation *d = derivations; d; d = d->__next)
		if (d->__type == type)
			return d->__base;
	return NULL;
}

static int is_or_derives_from(const struct __cc_type *type, const struct __cc_type *base)
{
	while (type && type != base)
		type = base_of(type);
	return type != NULL;
}

static int has_derived_types(const struct __cc_type *type)
{
	for (const struct __cc_derivation *d = derivations; d; d = d->__next)
		if (d->__base == type)
			return 1;
	return 0;
}

/*
 * The kernel wants the exact type of a server, and does nothing if it is given
 * another. So a refused request is made again with each type derived from that one.
 */
static long request_derived(long op, __cc_pid p, const struct __cc_type *type, long trans, long a, long b, long c)
{
	long error = __BP_ERR_WRONG_TYPE;

	for (const struct __cc_derivation *d = derivations; d && error == __BP_ERR_WRONG_TYPE; d = d->__next)
		if (is_or_derives_from(d->__base, type))
			error = __bp_call6(op, p, (long)d->__type, trans, a, b, c).__a0;
	return error;
}

/* Makes a kernel call that names a transaction of p, which is of the given type or one derived from it. */
__BP_INLINE long request(long op, __cc_pid p, const struct __cc_type *type, long trans, long a, long b, long c)
{
	long error = __bp_call6(op, p, (long)type, trans, a, b, c).__a0;

	return error == __BP_ERR_WRONG_TYPE ? request_derived(op, p, type, trans, a, b, c) : error;
}

static long request_elsewhere(long op, __cc_pid p, const struct __cc_type *type, long trans, long block, long last)
{
	const struct __bp_layout *layout = __bp_layout_of(type, trans);
	/* An asynchronous call must be confirmed if it may have to be made again with another type. */
	long sizes_or_confirm = op == __BP_OP_SEND ? (unsigned long)has_derived_types(type) : layout->__result_size << 32 | (layout->__size ? layout->__size : 1);

	__bp_check_block(layout, (void *)block, ARGUMENTS);
	long error = request(op, p, type, trans, block, last, sizes_or_confirm);
	if (error == __BP_ERR_NO_PROXY || error == __BP_ERR_NO_ROOM || error == __BP_ERR_ONE_MACHINE) /* a timed call would take these for a time-out */
		__bp_fail(error, p, (long)type, trans);
	if (!error && op == __BP_OP_CALL)
		__bp_check_block(layout, (void *)block, RESULT);
	return error;
}

long __bp_detour(__cc_pid p, const struct __cc_type *type, long trans, long block, long last, long a5, long a6, long op)
{
	(void)a5, (void)a6;
	return __bp_is_elsewhere(p) ? request_elsewhere(op, p, type, trans, block, last) : request(op, p, type, trans, block, last, 0);
}

long (*__cc_detour)(__cc_pid, const struct __cc_type *, long, long, long, long, long, long);

/*
 * Every file that has the spec registers it, so repeats are ignored. So is a derivation that
 * would close a cycle, which files that disagree on the base could otherwise make.
 */
void __cc_derive(struct __cc_derivation *d)
{
	if (base_of(d->__type) || is_or_derives_from(d->__base, d->__type))
		return;
	d->__next = derivations;
	derivations = d;
	__cc_detour = __bp_detour;
}

void __cc_delay(double seconds)
{
	bp_sleep(__cc_time(seconds));
}

__cc_pid __cc_mypid(void)
{
	return __bp_self->__self;
}

static struct __bp_result status(__cc_pid p)
{
	return __bp_call3(__BP_OP_STATUS, p, 0, 0);
}

/* What the program learns of a process's life. Once it knows of the end, all that the process did has happened. */
static long life_of(__cc_pid p)
{
	long life = status(p).__a0;

	if (life != __BP_LIFE_ACTIVE)
		__BP_CHECKED(__bp_check_ended(p, life == __BP_LIFE_GONE));
	return life;
}

int __cc_active(__cc_pid p)
{
	return life_of(p) == __BP_LIFE_ACTIVE;
}

int __cc_completed(__cc_pid p)
{
	return life_of(p) == __BP_LIFE_COMPLETED;
}

int __cc_valid(__cc_pid p)
{
	return life_of(p) != __BP_LIFE_GONE;
}

int __cc_getpriority(__cc_pid p)
{
	return status(p).__a1;
}

int __cc_processorid(__cc_pid p)
{
	return status(p).__a2;
}

void __cc_abort(__cc_pid p)
{
	bp_kill(p);
}

void __cc_terminate(void)
{
	for (;;)
		bp_kill(__cc_mypid());
}

void __cc_wait(void)
{
	__bp_call3(__BP_OP_AWAIT_CHILDREN, 0, 0, 0);
}

int __cc_transcount(__cc_pid p, long trans)
{
	return __bp_call3(__BP_OP_COUNT, p, trans, 0).__a0;
}

void __cc_setpriority(__cc_pid p, long priority)
{
	long error = __bp_call3(__BP_OP_SET_PRIORITY, p, priority, 0).__a0;

	if (error)
		__bp_fail(error, priority, 0, 0);
}

void __cc_changepriority(__cc_pid p, long delta)
{
	__bp_call3(__BP_OP_SET_PRIORITY, p, delta, 1);
}

void __cc_associate(long irq, __cc_pid p, const struct __cc_type *type, long trans)
{
	if (__bp_is_elsewhere(p))
		fail("c_associate was given a process of another machine, and an interrupt belongs to one machine");
	long error = request(__BP_OP_ASSOCIATE, p, type, trans, irq, 0, 0);
	if (error)
		__bp_fail(error, error == __BP_ERR_INTERRUPT ? irq : (long)p, (long)type, trans);
}

void *__cc_shmalloc(unsigned long size)
{
	return malloc(size);
}

void __cc_timed_call_failed(long error, __cc_pid p, const struct __cc_type *type, long trans)
{
	if (error == __BP_ERR_WRONG_TYPE)
		__bp_fail(error, p, (long)type, trans);
	raise_in_ada(error);
}

/* Objects of format version 1 call these two. */
int __cc_timed_call(__cc_pid p, const struct __cc_type *type, long trans, void *block, double seconds)
{
	return __cc_call_within(p, type, trans, block, seconds);
}

void __cc_send(__cc_pid p, const struct __cc_type *type, long trans, const void *block, unsigned long size)
{
	__cc_call_async(p, type, trans, block, size);
}

void __cc_screen(const unsigned long *open, long words, long flags, double seconds)
{
	__cc_select(open, words, flags | __BP_SELECT_SCREENED, seconds);
}

static struct __bp_result screened_select_call(long op, long a, long b)
{
	struct __bp_result r = __bp_call3(op, a, b, 0);

	if (r.__a0 == __BP_ERR_BAD_CALL)
		fail("a suchthat or by clause ran an accept or a select of its own");
	return r;
}

struct __cc_waiting __cc_peek(long trans, long call)
{
	struct __bp_result r = screened_select_call(__BP_OP_PEEK, trans, call);

	return (struct __cc_waiting){ r.__a0, (void *)r.__a1, r.__a2 };
}

void __cc_take(long call)
{
	screened_select_call(__BP_OP_TAKE, call, 0);
}

long __cc_rescan(void)
{
	return screened_select_call(__BP_OP_RESCAN, 0, 0).__a0;
}
