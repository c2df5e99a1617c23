/*
 * The order of locks. Whenever a task takes a lock while it holds another, the pair is noted. Finding the
 * reverse pair ends the run, unless the two could never wait for each other.
 *
 * A lock is known by a number that is kept in a spare word of its own, the mark. Whatever
 * makes a new lock in the same memory zeroes that word, so the new one has no past.
 */
#include "check.h"

enum {
	MAX_NESTED = 12,   /* further locks that a task holds are left out */
	MAX_OUTER = 6,     /* and so are further outer locks of a pair */
	MAX_VARIANTS = 8,  /* and further sets of outer locks under which one pair is taken */
	MAX_PAIRS = 1 << 16, /* after that many, all are forgotten */
	BUCKET_BITS = 14,
};

struct holding {
	const volatile unsigned long *lock;
	unsigned long key; /* its identity, which is even, plus SHARED */
};

enum { SHARED = 1 };

/* A task has taken second while it held first and the outer locks. */
struct pair {
	struct pair *next;
	struct holding first, second;
	unsigned long outer[MAX_OUTER]; /* keys, up to the first 0 */
	bp_task task;
	list_id stack;
};

/* The checker's lock guards it. */
struct pairs {
	unsigned count;
	struct pair *buckets[1 << BUCKET_BITS], all[MAX_PAIRS];
};

#define pairs ((struct pairs *)TABLE(ORDER_TABLE))

static __thread struct holding holdings[MAX_NESTED];
static __thread unsigned holding_count;

/* The address is a part of the identity, since a lock may be a copy of another. */
static unsigned long identity_of(const volatile void *lock, unsigned long *mark)
{
	static unsigned long marks;
	unsigned long number = __atomic_load_n(mark, __ATOMIC_RELAXED);

	if (!number) {
		unsigned long fresh = __atomic_add_fetch(&marks, 1, __ATOMIC_RELAXED);
		if (SWAP_IF(mark, &number, fresh)) /* another reader may come first */
			number = fresh;
	}
	return (number * 0x9e3779b97f4a7c15 + (uintptr_t)lock) * 2;
}

static int same_lock(unsigned long a, unsigned long b)
{
	return (a ^ b) <= SHARED;
}

static int exclude(unsigned long a, unsigned long b)
{
	return same_lock(a, b) && !(a & b & SHARED);
}

static struct pair **bucket_of(unsigned long first, unsigned long second)
{
	return &pairs->buckets[((first / 2) * 3 + second / 2) * 0x9e3779b97f4a7c15 >> (64 - BUCKET_BITS)];
}

/* Whether two tasks could each be at one of the pairs, and wait for the other. */
static int can_deadlock(const struct pair *a, const struct pair *b)
{
	if (!exclude(a->first.key, b->second.key) || !exclude(a->second.key, b->first.key))
		return 0;
	for (int i = 0; i < MAX_OUTER && a->outer[i]; i++)
		for (int j = 0; j < MAX_OUTER && b->outer[j]; j++)
			if (exclude(a->outer[i], b->outer[j]))
				return 0;
	return 1;
}

/* Whether b has every outer lock of a's, and so can deadlock with nothing that a cannot. */
static int has_outer_locks_of(const struct pair *b, const struct pair *a)
{
	for (int i = 0; i < MAX_OUTER && a->outer[i]; i++) {
		int j = 0;
		while (j < MAX_OUTER && b->outer[j] != a->outer[i])
			j++;
		if (j == MAX_OUTER)
			return 0;
	}
	return 1;
}

/* Stores a pair, unless it adds nothing. The caller holds the checker's lock. */
static void remember(const struct pair *new)
{
	struct pair **bucket = bucket_of(new->first.key, new->second.key);
	int variants = 0;

	for (const struct pair *p = *bucket; p; p = p->next)
		if (p->first.key == new->first.key && p->second.key == new->second.key && (has_outer_locks_of(new, p) || (++variants >= MAX_VARIANTS && new->outer[0])))
			return;
	if (pairs->count == MAX_PAIRS) {
		for (unsigned i = 0; i < 1 << BUCKET_BITS; i++)
			pairs->buckets[i] = NULL;
		pairs->count = 0;
	}
	struct pair *stored = &pairs->all[pairs->count++];
	*stored = *new;
	stored->stack = __bp_current_stack();
	stored->next = *bucket;
	*bucket = stored;
}

static void name_locks(struct __bp_finding_object objects[2], const struct holding *a, const struct holding *b)
{
	objects[0].__address = (uintptr_t)a->lock;
	objects[1].__address = (uintptr_t)b->lock;
}

static void add_part(const struct pair *p, list_id stack, const char *takes, const char *holds)
{
	struct __bp_finding_part *part = __bp_add_part(p->task, stack, "{task} %s the lock {object}%s while it %s the lock {other}%s", takes,
						       p->second.key & SHARED ? " for reading" : "", holds, p->first.key & SHARED ? " for reading" : "");

	name_locks(part->__objects, &p->second, &p->first);
}

__attribute__((noreturn)) static void report(const struct pair *new, const struct pair *old)
{
	name_locks(__bp_begin_finding("two locks are taken in both orders, which can deadlock: {object} and {other}")->__objects, &old->first, &old->second);
	add_part(new, __bp_current_stack(), "takes", "holds");
	add_part(old, old->stack, "took", "held");
	__bp_end_finding();
}

/* Lists the keys of the locks that the caller holds besides one, the outermost first. */
static void list_outer_locks(struct pair *p, unsigned besides)
{
	const unsigned long *held = __bp_held();
	unsigned count = 0;

	for (unsigned i = 0; i < __bp_held_count && count < MAX_OUTER; i++)
		if (held[i] >> __BP_HELD_AS_SHIFT >= __BP_HELD_AS_ATOMIC) /* these have no mark */
			p->outer[count++] = held[i] * 2;
	for (unsigned i = 0; i < holding_count && count < MAX_OUTER; i++)
		if (i != besides)
			p->outer[count++] = holdings[i].key;
	while (count < MAX_OUTER)
		p->outer[count++] = 0;
}

/* Takes and releases the checker's lock. */
static __attribute__((noinline)) void note_pair(unsigned first, struct holding second)
{
	struct pair new;

	new.first = holdings[first];
	new.second = second;
	new.task = __bp_self->__self;
	list_outer_locks(&new, first);
	unsigned long interrupts = lock_checker();
	for (const struct pair *p = *bucket_of(second.key, new.first.key); p; p = p->next)
		if (can_deadlock(&new, p)) {
			struct pair old = *p;
			unlock_checker(interrupts);
			report(&new, &old);
		}
	remember(&new);
	unlock_checker(interrupts);
}

static void drop(unsigned i)
{
	for (holding_count--; i < holding_count; i++)
		holdings[i] = holdings[i + 1];
}

void __bp_check_order(const volatile void *lock, unsigned long *mark, long held_as, int would_wait_forever)
{
	struct holding taken = { lock, identity_of(lock, mark) + (held_as == __BP_HELD_AS_READER) };

	for (unsigned i = holding_count; i--;) /* another thread may have unlocked a mutex of this one's */
		if (!(holdings[i].key & SHARED) && (holdings[i].lock == lock || (*holdings[i].lock & ~__BP_CONTENDED) != __bp_self->__self))
			drop(i);
	for (unsigned i = 0; i < holding_count; i++) /* a reader that has the lock already does not wait */
		would_wait_forever &= holdings[i].lock != lock;
	for (unsigned i = 0; i < holding_count && would_wait_forever; i++)
		note_pair(i, taken);
	if (holding_count < MAX_NESTED)
		holdings[holding_count++] = taken;
}

void __bp_leave_order(const volatile void *lock)
{
	for (unsigned i = holding_count; i--;)
		if (holdings[i].lock == lock) {
			drop(i);
			return;
		}
}
