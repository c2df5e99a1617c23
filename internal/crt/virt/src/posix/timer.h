/* Timers, as timer_create, setitimer and alarm share them. The lock of the signals guards them all. */
#ifndef TIMER_H
#define TIMER_H

#include "clock.h"
#include "notice.h"

struct timer {
	struct pending signal; /* first, so that the signal leads to its timer */
	struct timer *next;
	timer_t id; /* 0 for an interval timer */
	clockid_t clock;
	struct notice notice;
	long expiry, interval; /* on its clock; an expiry of 0 is none */
	int outstanding;       /* its signal is pending, or its thread has yet to begin */
	long missed;           /* expirations since the one that is outstanding */
	int overrun;           /* what missed was when the latest notice was taken */

	/* By bp_now. */
	long given;         /* when the latest notice was given */
	long least_latency; /* from then until one was taken, or 0 */
	long rest_until;
};

struct setting {
	long left, interval;
};

/* The caller of each holds the lock. */
int __bp_add_timer(struct timer *); /* returns whether there was room for the task that keeps the timers */
void __bp_remove_timer(struct timer *);
struct timer *__bp_find_timer(timer_t);
struct setting __bp_read_timer(struct timer *);
void __bp_set_timer(struct timer *, long expiry, long interval);

#endif
