/*
 * The task that keeps the timers. It waits in a select with a delay and a terminate alternative, so a
 * timer that is set is no deadlock, and yet does not keep a finished program from ending.
 *
 * A timer whose notice is outstanding needs no attention: its overruns are counted when the notice is taken.
 * So a program that has blocked the signal of a periodic timer, and then waits for good, is seen to be deadlocked.
 */
#include "timer.h"
#include <limits.h>

/* The bounds of the time between two looks at a clock of processor time. A deadlock is noticed only at such a look. */
#define LEAST_POLL (250 * MICROSECOND)
#define GREATEST_POLL (SECOND / 10)

/*
 * A timer that has overrun rests for so many times its least latency, up to a limit. Otherwise one whose
 * period is less than the cost of a delivery, as under a seed with short slices, would let nothing else run.
 */
#define REST_FACTOR 4
#define GREATEST_REST (SECOND / 100)

/* How long a task has to report a fatal signal at its own line, before the timers' task reports it. */
#define GRACE (SECOND / 10)

static struct timer *all_timers;
static bp_task keeper;
static int keeper_called; /* a call is on its way to the keeper */
static int fatal_signal;  /* a timer has sent it */

static long least(long a, long b)
{
	return a < b ? a : b;
}

/* Has the keeper look at the timers again. */
static void call_keeper(void)
{
	if (keeper_called || keeper == __bp_self->__self)
		return;
	keeper_called = 1;
	__bp_call6(__BP_OP_SEND, keeper, 0, 0, (long)&keeper_called, 0, 0);
}

/* Moves a timer past its expirations up to now, and returns how many there were. */
static long advance(struct timer *t, long now)
{
	if (!t->expiry || now < t->expiry)
		return 0;
	if (!t->interval) {
		t->expiry = 0;
		return 1;
	}
	long late = now - t->expiry;
	t->expiry = later_by(now - late % t->interval, t->interval);
	return 1 + late / t->interval;
}

/* Is called when a timer's signal is delivered, accepted or discarded, or its thread begins. */
static void notice_taken(struct pending *signal)
{
	struct timer *t = (struct timer *)signal;
	long now = bp_now();

	t->missed += advance(t, __bp_read_clock(t->clock));
	signal->info.si_overrun = t->overrun = least(t->missed, INT_MAX);
	t->least_latency = least(now - t->given, t->least_latency ? t->least_latency : BP_FOREVER);
	t->rest_until = t->missed ? now + least(REST_FACTOR * t->least_latency, GREATEST_REST) : 0;
	t->missed = t->outstanding = 0;
	if (t->expiry)
		call_keeper();
}

/* Takes the lock. Returns 0 if the timer has been deleted. */
static int begin_thread(unsigned long id)
{
	lock_signals();
	struct timer *t = __bp_find_timer(id);
	if (t) {
		__BP_CHECKED(__bp_check_acquire(&t->signal));
		notice_taken(&t->signal);
	}
	unlock_signals();
	return t != NULL;
}

/* Gives notice of a timer if it has expired. Returns the time on its clock, or -1 if that is of a thread that has gone. */
static long expire(struct timer *t)
{
	const struct sigevent *event = &t->notice.event;
	long now = __bp_read_clock(t->clock), count = advance(t, now);

	if (now < 0)
		t->expiry = 0;
	if (!count || event->sigev_notify == SIGEV_NONE)
		return now;
	t->missed += count;
	if (t->outstanding)
		return now;
	t->given = bp_now();
	if (event->sigev_notify == SIGEV_THREAD) {
		t->outstanding = __bp_start_notice(&t->notice, begin_thread, t->id);
		t->missed -= t->outstanding;
		return now;
	}
	t->outstanding = 1;
	t->missed--;
	t->signal.info = (siginfo_t){ .si_signo = event->sigev_signo, .si_code = SI_TIMER, .si_value = event->sigev_value };
	t->signal.taken = notice_taken;
	if (__bp_post_signal(&t->signal, t->notice.asker)) {
		fatal_signal = event->sigev_signo;
		call_keeper();
	}
	return now;
}

/* How long the keeper may wait, for the timers on real time and for those on processor time. */
struct delays {
	long real, processor;
};

static struct delays expire_all(void)
{
	struct delays delays = { BP_FOREVER, BP_FOREVER };

	for (struct timer *t = all_timers; t; t = t->next) {
		if (!t->expiry || t->outstanding || t->notice.event.sigev_notify == SIGEV_NONE)
			continue;
		long rest = t->rest_until ? t->rest_until - bp_now() : 0;
		if (rest > 0) {
			delays.real = least(delays.real, rest);
			continue;
		}
		long now = expire(t), *delay = &delays.real;
		if (!t->expiry || t->expiry == BP_FOREVER || t->outstanding)
			continue;
		long left = t->expiry - now;
		enum clock_kind kind = __bp_clock_kind(t->clock);
		if (kind == PROGRAM_TIME || kind == TASK_TIME) {
			left /= kind == PROGRAM_TIME ? bp_sbcs() : 1;
			left = left < LEAST_POLL ? LEAST_POLL : least(left, GREATEST_POLL);
			delay = &delays.processor;
		}
		*delay = least(*delay, left);
	}
	return delays;
}

static int others_can_run(void)
{
	return !__bp_call3(__BP_OP_PROGRAM_TIME, 0, 0, 0).__a1;
}

/* The keeper's function, by which reports name it. */
static long timers(void *unused)
{
	(void)unused;
	__bp_call3(__BP_OP_STOP_COUNTING, 0, 0, 0);
	__bp_swap_signal_mask(ALL_SIGNALS);
	for (;;) {
		lock_signals();
		keeper_called = 0;
		struct delays delays = expire_all();
		int fatal = fatal_signal;
		unlock_signals();
		if (fatal) {
			bp_sleep(GRACE);
			__bp_die_of(fatal);
		}
		long delay = delays.processor < delays.real && others_can_run() ? delays.processor : delays.real;
		__bp_explain("timers", delay == BP_FOREVER ? "has no timer that could end a wait" : "waits for the next timer", NULL, 0);
		long flags = __BP_SELECT_TERMINATE | (delay == BP_FOREVER ? 0 : __BP_SELECT_DELAY);
		long call = __bp_call6(__BP_OP_SELECT, 1, 0, 1, flags, delay, 0).__a0;
		__bp_explain(NULL, NULL, NULL, 0);
		if (call >= 0)
			__bp_call3(__BP_OP_REPLY, 0, 0, 0);
	}
	return 0;
}

int __bp_add_timer(struct timer *t)
{
	if (!keeper) {
		if (!(keeper = bp_spawn(timers, NULL, bp_sbc(), __BP_MAX_PRIORITY)))
			return 0;
		__bp_call3(__BP_OP_DETACH, keeper, 0, 0);
	}
	t->next = all_timers;
	all_timers = t;
	return 1;
}

void __bp_remove_timer(struct timer *t)
{
	struct timer **link = &all_timers;

	while (*link != t)
		link = &(*link)->next;
	*link = t->next;
	__bp_withdraw_signal(&t->signal);
	if (t->expiry)
		call_keeper();
}

struct timer *__bp_find_timer(timer_t id)
{
	struct timer *t = id ? all_timers : NULL;

	while (t && t->id != id)
		t = t->next;
	return t;
}

struct setting __bp_read_timer(struct timer *t)
{
	long now = t->expiry ? expire(t) : 0;

	return t->expiry ? (struct setting){ t->expiry - now, t->interval } : (struct setting){ 0, 0 };
}

/* The keeper is also told of a timer that is stopped, for its delay would put off the report of a deadlock. */
void __bp_set_timer(struct timer *t, long expiry, long interval)
{
	__BP_CHECKED(__bp_check_release(&t->signal));
	if (t->expiry || expiry)
		call_keeper();
	t->expiry = expiry;
	t->interval = interval;
	t->missed = t->rest_until = 0;
	if (expiry)
		expire(t);
}
