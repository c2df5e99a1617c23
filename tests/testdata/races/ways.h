/*
 * Each way to synchronize is tried by two tasks. The first writes early, synchronizes, and writes late. The second
 * synchronizes and reads early, which is no race. If the program's argument names the way, it also reads late, which is one.
 */
#include <backplane.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *chosen;

/* Each way has variables of its own, and a count of steps that orders nothing. */
static struct shared {
	int early, late, steps;
} shared[64], *now = shared;

static void step(struct shared *s)
{
	__atomic_fetch_add(&s->steps, 1, __ATOMIC_RELAXED);
}

static void await_steps(struct shared *s, int steps)
{
	while (__atomic_load_n(&s->steps, __ATOMIC_RELAXED) < steps)
		bp_sleep(100000);
}

static void write_early(struct shared *s)
{
	s->early = 1;
}

static void write_late(struct shared *s)
{
	s->late = 1;
	step(s);
}

static __attribute__((noipa)) void read_early(struct shared *s)
{
	if (s->early != 1)
		abort();
}

static __attribute__((noipa)) void read_late(struct shared *s)
{
	await_steps(s, 1);
	if (chosen && s->late != 1)
		abort();
}

static void read_both(struct shared *s)
{
	read_early(s);
	read_late(s);
}

/* A WAY runs if it is chosen or none is, and so does a CORRECT case. A MISTAKE, which races on early, runs only if it is chosen, as does a REPORT. */
#define WAY(name) \
	if (!chosen || strcmp(chosen, #name) == 0) \
		name(now++);
#define CORRECT(name) WAY(name)
#define REPORT(name) MISTAKE(name)
#define MISTAKE(name) \
	if (chosen) \
		WAY(name)
