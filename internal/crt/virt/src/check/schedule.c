/*
 * Where the tasks of a seeded run switch. As in Burckhardt's PCT, a task runs until it blocks or comes to one
 * of a few random points, where it is postponed behind all others; kernel/explore.go does that part.
 *
 * PCT draws those points evenly from a run whose length it knows. Here the chance falls each time that a task
 * comes to the same place in the code, so a place that is passed once is not lost among the turns of a loop.
 *
 * Only one SBC runs at a time under a seed, so nothing here needs a lock.
 */
#include "schedule.h"
#include "thread.h"

#define MS 1000000L

/* Chances are out of ALWAYS. */
enum { ALWAYS = 16 };

/* Each seed follows one of these. */
struct strategy {
	int after_same;  /* the chance of a switch when a task comes back to an object, and the like; see follows_up */
	int after_rival; /* and after an operation on an object that a postponed task is about to use */
	int plain;       /* plain accesses are points too, and not only atomic ones and synchronization */
	int loops;       /* the chance falls with the number of visits, and not with its square */
	int alone;       /* there is no switch while a task is postponed at one, so the others run on undisturbed */
	unsigned skip;   /* each task passes so many points first */
	long time;       /* how long a task stays postponed while others have work */
	long patience;   /* how long it waits for one that sleeps */
};

static const struct strategy strategies[] = {
	{ .after_same = ALWAYS, .after_rival = 0, .time = 256 * MS },
	{ .after_same = 0, .after_rival = 8, .time = 256 * MS, .patience = 2 * MS },
	{ .after_same = 8, .after_rival = 4, .plain = 1, .loops = 1, .time = 32 * MS, .patience = 2 * MS },
	{ .after_same = ALWAYS, .after_rival = 8, .plain = 1, .skip = 32, .time = 2048 * MS, .patience = 2 * MS },
	{ .after_same = 0, .after_rival = 8, .loops = 1, .time = 32 * MS },
	{ .after_same = 8, .after_rival = 8, .plain = 1, .alone = 1, .time = 256 * MS },
	{ .after_same = ALWAYS, .after_rival = 0, .alone = 1, .time = 256 * MS, .patience = 2 * MS },
	{ .after_same = 8, .after_rival = 4, .alone = 1, .time = 256 * MS },
};

/* Each task draws one of these as its chance of a switch at any point. */
static const unsigned char restlessness[] = { 8, 4, 2, 0 };

enum {
	SPINS = 100,     /* operations on one object, with no sign of progress, after which a task yields */
	SPIN_WATCH = 16, /* points after which it watches another object, if the first has not come again */
	VISIT_BITS = 14,
	MAX_VISITS = 1 << 28,
	AWAITED_BITS = 10,
};

const struct strategy *__bp_strategy;
static uint64_t dice;
static long time_postponed;
static volatile unsigned switched; /* tasks that are postponed at other than their first points; others read it meanwhile */
static uint32_t visits[1 << VISIT_BITS];    /* by a hash of the task and its stack */
static uint16_t awaited[1 << AWAITED_BITS]; /* by a hash of an object, the postponed tasks that are about to use it */

static __thread struct {
	unsigned long points;
	int chance;
	uintptr_t latest, before_latest; /* the objects of its latest points */
	enum point latest_kind;

	uintptr_t watched; /* an object on which it may be spinning */
	unsigned spins, since_watched;
	unsigned char value; /* the first byte of that, if it is atomic */
} task;

static uint64_t hash(uint64_t word, int bits)
{
	return word * 0x9e3779b97f4a7c15 >> (64 - bits);
}

/* SplitMix64. */
static uint64_t roll(uint64_t sides)
{
	uint64_t x = dice += 0x9e3779b97f4a7c15;

	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
	x = (x ^ x >> 27) * 0x94d049bb133111eb;
	return (x ^ x >> 31) % sides;
}

void __bp_check_schedule_begins(void)
{
	struct __bp_result r = __bp_jump(__BP_OP_POSTPONE, 3, 0, 0, 0, 0, 0, 0);

	if (r.__a0 == __BP_ERR_BAD_CALL)
		return;
	dice = r.__a1;
	__bp_strategy = &strategies[(dice - 1) % (sizeof strategies / sizeof *strategies)];
	time_postponed = __bp_strategy->time;
}

/* A task that has turned interrupts off must keep its processor. */
static int may_switch(void)
{
	unsigned long status;

	__asm__ volatile("csrr %0, sstatus" : "=r"(status));
	return status & INTERRUPTS_ON;
}

/* If the time runs out, the others may be busy for ever. So later times are shorter, and their sum is bounded. */
static void postpone(uintptr_t object, long time, long patience)
{
	uint16_t *rivals = &awaited[hash(object, AWAITED_BITS)];

	if (!may_switch())
		return;
	++*rivals;
	if (__bp_jump(__BP_OP_POSTPONE, 3, time, patience, 0, 0, 0, 0).__a0 == __BP_ERR_TIMEOUT && time_postponed > MS)
		time_postponed /= 4;
	--*rivals;
}

/* Whether the task keeps coming back to one object, and changes nothing meanwhile. */
static int spins(uintptr_t object, enum point kind)
{
	if (kind == PLAIN_WRITE) {
		task.spins = 0;
	} else if (object == task.watched) {
		/* The task has used the object before, so it exists. */
		unsigned char value = kind == ATOMIC_WRITE ? *(volatile unsigned char *)object : task.value;
		task.spins = value == task.value ? task.spins + 1 : 0;
		task.value = value;
		task.since_watched = 0;
	} else if (++task.since_watched >= SPIN_WATCH || !task.watched) {
		task.watched = object;
		task.spins = task.since_watched = 0;
	}
	if (task.spins < SPINS)
		return 0;
	task.spins = 0;
	return 1;
}

/* The usual windows: between two uses of an object, between a test and an action, and between two writes. */
static int follows_up(uintptr_t object, enum point kind)
{
	return object == task.latest || object == task.before_latest || (task.latest_kind == ATOMIC_READ && kind > ATOMIC_READ) ||
	       (task.latest_kind == ATOMIC_WRITE && kind == ATOMIC_WRITE);
}

static int chance_at(uintptr_t object, enum point kind)
{
	int chance = task.chance;

	if (task.points < __bp_strategy->skip || (__bp_strategy->alone && switched))
		return 0;
	if (follows_up(object, kind) && __bp_strategy->after_same > chance)
		chance = __bp_strategy->after_same;
	if (awaited[hash(task.latest, AWAITED_BITS)] && __bp_strategy->after_rival > chance)
		chance = __bp_strategy->after_rival;
	return chance;
}

void __bp_reach_point(uintptr_t object, enum point kind)
{
	if (spins(object, kind) && may_switch())
		__bp_jump(__BP_OP_YIELD, 3, 0, 0, 0, 0, 0, 0);
	if (kind < ATOMIC_READ && !__bp_strategy->plain)
		return;

	uint64_t chance = chance_at(object, kind);
	uint32_t *count = &visits[hash(__bp_self->__self << 32 | __bp_current_stack(), VISIT_BITS)];
	uint64_t visit = *count += *count < MAX_VISITS;
	task.before_latest = task.latest;
	task.latest = object;
	task.latest_kind = kind;
	if (task.points++ == 0) {
		task.chance = restlessness[roll(sizeof restlessness)];
		/* Most new tasks stop at their first point, and go on in a random order once their creator has blocked. */
		if (__bp_self->__self != __bp_main_task && roll(4))
			postpone(object, time_postponed / 2 + roll(time_postponed / 2), 0);
	} else if (roll(ALWAYS * visit * (__bp_strategy->loops ? 1 : visit)) < chance) {
		switched++;
		postpone(object, time_postponed, __bp_strategy->patience);
		switched--;
	}
}

void __bp_check_point(const volatile void *object)
{
	if (__bp_strategy)
		__bp_reach_point((uintptr_t)object, SYNCHRONIZATION);
}

/* Locks are not listed: the library has a point before each, and makes a call only if the lock is taken. */
void __bp_reach_call(long op, long first_argument)
{
	switch (op) {
	case __BP_OP_CALL:
	case __BP_OP_SEND:
	case __BP_OP_COUNT:
	case __BP_OP_STATUS:
	case __BP_OP_CALLABLE:
	case __BP_OP_ABORT:
	case __BP_OP_ALERT:
	case __BP_OP_WAKE:
	case __BP_OP_ENQUEUE:
	case __BP_OP_DEQUEUE:
		__bp_reach_point(first_argument, SYNCHRONIZATION);
		break;
	case __BP_OP_SELECT:
	case __BP_OP_OFFER:
		__bp_reach_point(__bp_self->__self, SYNCHRONIZATION); /* the handle is what its callers name */
		break;
	}
}
