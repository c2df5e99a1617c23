/*
 * Which SBC a thread runs on. Threads share memory, so they stay on their machine. An affinity has
 * a bit for each SBC of that machine, while a cpu_set_t numbers the SBCs through all machines.
 */
#include "pthreads.h"
#include <string.h>

struct machine {
	unsigned first, sbcs;
};

static struct machine this_machine(void)
{
	struct __bp_result r = __bp_call3(__BP_OP_MACHINE, 0, 0, 0);
	unsigned sbcs = __bp_self->__sbcs / r.__a1;

	return (struct machine){ r.__a0 * sbcs, sbcs };
}

static int allows(unsigned long affinity, unsigned sbc)
{
	return !affinity || affinity >> sbc & 1;
}

int __bp_choose_sbc(unsigned long affinity)
{
	static unsigned turns;
	unsigned sbcs = this_machine().sbcs, sbc;

	do
		sbc = __atomic_add_fetch(&turns, 1, __ATOMIC_RELAXED) % sbcs;
	while (!allows(affinity, sbc));
	return sbc;
}

/* Gives 0 if the set has no SBC of this machine. */
static unsigned long affinity_of(size_t size, const cpu_set_t *set)
{
	struct machine m = this_machine();
	unsigned long affinity = 0;

	for (unsigned i = 0, n = m.first; i < m.sbcs && n / 8 < size; i++, n++)
		affinity |= (unsigned long)(((const unsigned char *)set)[n / 8] >> n % 8 & 1) << i;
	return affinity;
}

static int fill_set(size_t size, cpu_set_t *set, unsigned long affinity)
{
	struct machine m = this_machine();

	if (size < (m.first + m.sbcs + 7) / 8)
		return EINVAL;
	memset(set, 0, size);
	for (unsigned i = 0, n = m.first; i < m.sbcs; i++, n++)
		((unsigned char *)set)[n / 8] |= allows(affinity, i) << n % 8;
	return 0;
}

/* A task can only move itself. */
static int move_if_forbidden(void)
{
	for (;;) {
		unsigned long affinity = __atomic_load_n(&this_thread()->affinity, __ATOMIC_RELAXED);
		if (allows(affinity, __bp_self->__sbc - this_machine().first))
			return 0;
		__bp_call3(__BP_OP_MOVE, __bp_choose_sbc(affinity), 0, 0);
	}
}

STANDARD int pthread_setaffinity_np(pthread_t id, size_t size, const cpu_set_t *set)
{
	unsigned long affinity = affinity_of(size, set);

	if (!affinity)
		return EINVAL;
	struct thread *t = __bp_lock_thread(id);
	if (!t)
		return ESRCH;
	__atomic_store_n(&t->affinity, affinity, __ATOMIC_RELAXED);
	__bp_alert(t, ALERT_MOVE, move_if_forbidden);
	unlock_thread(t);
	return 0;
}

STANDARD int pthread_getaffinity_np(pthread_t id, size_t size, cpu_set_t *set)
{
	struct thread *t = __bp_lock_thread(id);

	if (!t)
		return ESRCH;
	unsigned long affinity = t->affinity;
	unlock_thread(t);
	return fill_set(size, set, affinity);
}

STANDARD int pthread_attr_setaffinity_np(pthread_attr_t *attr, size_t size, const cpu_set_t *set)
{
	attr->__has_affinity = set && size;
	attr->__affinity = set ? affinity_of(size, set) : 0;
	return 0;
}

STANDARD int pthread_attr_getaffinity_np(const pthread_attr_t *attr, size_t size, cpu_set_t *set)
{
	int error = fill_set(size, set, attr->__affinity);

	if (!error && attr->__has_affinity && !attr->__affinity)
		memset(set, 0, size);
	return error;
}
