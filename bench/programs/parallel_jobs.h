/*
 * The jobs of parallel.cc. Each does one operation so many times, with partners that it
 * starts on its own SBC, and checks the result. No two SBCs write to one cache line.
 */
#include "counter.h"
#include <channels.h>
#define BP_OPTIMIZE
#include <microkernel.h>

static const long MINUTE = 60000000000;

static WORK void compute(long times)
{
	unsigned long sum = 0;

	for (long i = 0; i < times; i++)
		for (long n = 0; n < 100; n++) {
			sum += n;
			__asm__ __volatile__("" : "+r"(sum)); /* or gcc would work the sum out */
		}
	check(sum == 4950UL * times);
}

static WORK void transactions(long times)
{
	process counter c = create counter() processor(bp_sbc());

	call_often(NULL, c, times);
}

static WORK void timed_transactions(long times)
{
	/* At its lower priority the server is never waiting yet, so each call sets a timer. */
	process counter c = create counter() processor(bp_sbc()) priority(-1);
	int value = 0;

	for (long i = 0; i < times; i++)
		value = within 60 ? c.next(value) : -1;
	check(value == times);
}

process spec screener(long times) { trans long next(long value); };
process body screener(times) {
	for (long i = 0; i < times; i++)
		accept next(value) suchthat (value == i) { treturn value + 1; }
}

static WORK void screened_transactions(long times)
{
	process screener s = create screener(times) processor(bp_sbc());
	long value = 0;

	for (long i = 0; i < times; i++)
		value = s.next(value);
	check(value == times);
}

process spec adder() {
	trans async add(long value);
	trans long total();
};
process body adder() {
	long sum = 0;

	for (;;)
		select {
			accept add(value) { sum += value; }
		or	accept total() { treturn sum; }
		or	terminate;
		}
}

static WORK void asynchronous_calls(long times)
{
	process adder a = create adder() processor(bp_sbc());

	for (long i = 1; i <= times; i++) {
		a.add(1);
		if (i % 100 == 0 || i == times)
			check(a.total() == i);
	}
}

/* What a job shares with its partner. */
struct pair {
	long times, count, timeout;
	int ping, pong;
	bp_event asked, answered;
	bp_channel channel;
} __attribute__((aligned(256)));

static struct pair *new_pair(long times)
{
	static struct pair pairs[2];

	pairs[bp_sbc()] = (struct pair){ .times = times };
	return &pairs[bp_sbc()];
}

static bp_task start_partner(long (*partner)(void *), struct pair *pair)
{
	bp_task task = bp_spawn(partner, pair, bp_sbc(), 0);

	check(task != 0);
	return task;
}

static WORK long answer_semaphores(void *shared)
{
	struct pair *pair = shared;

	for (long i = 0; i < pair->times; i++) {
		p(&pair->ping);
		pair->count++;
		v(&pair->pong);
	}
	return 0;
}

static WORK void semaphores(long times)
{
	struct pair *pair = new_pair(times);
	bp_task partner = start_partner(answer_semaphores, pair);

	for (long i = 0; i < times; i++) {
		v(&pair->ping);
		p(&pair->pong);
	}
	check(pair->count == times && bp_join(partner) == 0);
}

static WORK long answer_events(void *shared)
{
	struct pair *pair = shared;

	for (long i = 0; i < pair->times; i++) {
		pair->count += bp_event_wait(&pair->asked, i, pair->timeout) == BP_OK;
		bp_event_wake(&pair->answered);
	}
	return 0;
}

static WORK void events_within(long times, long timeout)
{
	struct pair *pair = new_pair(times);
	pair->timeout = timeout;
	bp_task partner = start_partner(answer_events, pair);

	for (long i = 0; i < times; i++) {
		bp_event_wake(&pair->asked);
		check(bp_event_wait(&pair->answered, i, timeout) == BP_OK);
	}
	check(pair->count == times && bp_join(partner) == 0);
}

static void events(long times)
{
	events_within(times, BP_FOREVER);
}

static void cancelled_timers(long times)
{
	events_within(times, MINUTE);
}

static WORK long answer_channel(void *shared)
{
	struct pair *pair = shared;

	for (long i = 0; i < pair->times; i++)
		bp_send(pair->channel, bp_receive(pair->channel) + 1);
	return 0;
}

static WORK void channels(long times)
{
	struct pair *pair = new_pair(times);
	pair->channel = bp_channel_new();
	bp_task partner = start_partner(answer_channel, pair);
	long value = 0;

	for (long i = 0; i < times; i++) {
		bp_send(pair->channel, value);
		value = bp_receive(pair->channel);
	}
	check(value == times && bp_join(partner) == 0);
}

/* Counts the yields after which the other task had really run. */
static WORK long take_turns(void *shared)
{
	struct pair *pair = shared;
	long switches = 0;

	for (long i = 0; i < pair->times; i++) {
		long mine = ++pair->count;
		bp_yield();
		switches += pair->count != mine;
	}
	return switches;
}

static void yields(long times)
{
	struct pair *pair = new_pair(times / 2);
	bp_task partner = start_partner(take_turns, pair);
	long switches = take_turns(pair);

	check(switches + bp_join(partner) > times * 0.9);
}

/* There are so many sleepers that some are always due, and the SBC never idles. */
enum { SLEEPERS = 500, NAP = 20000 };

static WORK long nap_often(void *times)
{
	long start = bp_now();

	for (long i = 0; i < (long)times; i++)
		bp_sleep(NAP);
	return bp_now() - start >= (long)times * NAP;
}

static void delays(long times)
{
	bp_task sleepers[SLEEPERS];

	for (int i = 0; i < SLEEPERS; i++)
		sleepers[i] = bp_spawn(nap_often, (void *)((times + i) / SLEEPERS), bp_sbc(), 0);
	for (int i = 0; i < SLEEPERS; i++)
		check(bp_join(sleepers[i]) == 1);
}

static long successor(void *n)
{
	return (long)n + 1;
}

static WORK void tasks(long times)
{
	long n = 0;

	for (long i = 0; i < times; i++)
		n = bp_join(bp_spawn(successor, (void *)n, bp_sbc(), 0));
	check(n == times);
}

process spec once(long value) { trans long next(); };
process body once(value) { accept next() { treturn value + 1; } }

static WORK void processes(long times)
{
	long n = 0;

	for (long i = 0; i < times; i++) {
		process once o = create once(n) processor(bp_sbc());
		n = o.next();
	}
	check(n == times);
}

static WORK void heap(long times)
{
	enum { LIVE = 100 };
	char *blocks[LIVE];
	unsigned seed = 1;

	for (int n = 0; n < LIVE; n++)
		*(blocks[n] = malloc(1)) = n;
	for (long i = 0; i < times; i++) {
		int n = rand_r(&seed) % LIVE;
		check(*blocks[n] == n);
		free(blocks[n]);
		*(blocks[n] = malloc(1 + rand_r(&seed) % 256)) = n;
	}
	for (int n = 0; n < LIVE; n++)
		free(blocks[n]);
}
