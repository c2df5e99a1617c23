/* poll and select. */
#define _GNU_SOURCE
#include "descriptor.h"
#include "signals.h"
#include <poll.h>
#include <string.h>
#include <sys/select.h>
#include <sys/time.h>
#include <unistd.h>

#define MILLISECOND 1000000L
#define SECOND 1000000000L

/* No task can wait for the host and for an event at once, so standard input is looked at again after this long. */
#define INPUT_PERIOD (5 * MILLISECOND)

enum { READABLE = POLLIN | POLLRDNORM, WRITABLE = POLLOUT | POLLWRNORM, UNASKED = POLLERR | POLLHUP | POLLNVAL, MOST_NAMED = 8 };

/* All who poll wait for this. A pipe wakes it only if it has been looked at since its last change. */
static bp_event any_change;

/* One look at all the descriptors of a call. */
struct look {
	int awaits_input;
	int idle;              /* how many were not ready */
	int named[MOST_NAMED]; /* the first of those, for reports */
};

static int input_events(struct look *look)
{
	int saved = errno;
	long state = __bp_input_peek();
	int events = state > 0 ? READABLE : state == 0 ? READABLE | POLLHUP : errno == EAGAIN ? 0 : POLLERR;

	errno = saved;
	look->awaits_input |= !events;
	return events;
}

/* Which of the wanted events a descriptor has. A file of the host's is always ready. */
static int events_of(int fd, int wanted, struct look *look)
{
	int saved = errno, events;
	struct open_file *f = __bp_acquire_file(fd);

	errno = saved;
	if (!f)
		return POLLNVAL & wanted;
	if (f->pipe)
		events = f->pipe->events(f, &any_change);
	else if (!is_console(f))
		events = READABLE | WRITABLE;
	else if (f->host != STDIN_FILENO)
		events = WRITABLE;
	else
		events = wanted & READABLE ? input_events(look) : 0;
	__bp_release_file(f);
	if (!(events & wanted) && look->idle++ < MOST_NAMED)
		look->named[look->idle - 1] = fd;
	return events & wanted;
}

/* Words the wait that follows a look, for reports. */
static void explain(char *text, const char *call, const struct look *look)
{
	text = stpcpy(stpcpy(text, "waits in "), call);
	text = stpcpy(text, look->idle == 0 ? " for no descriptor" : look->idle == 1 ? " for descriptor " : " for descriptors ");
	for (int i = 0; i < look->idle && i < MOST_NAMED; i++)
		text = append_descriptor(stpcpy(text, i ? ", " : ""), look->named[i]);
	strcpy(text, look->idle > MOST_NAMED ? " and others" : "");
}

/* Looks at a call's descriptors, and returns how many are ready, or -1. */
typedef int scanner(void *call, struct look *);

/* Scans until something is ready. The event's count is read before each scan, so no change is missed. The caller holds alerts. */
static int scan_until(long deadline, const char *name, scanner *scan, void *call)
{
	for (;;) {
		unsigned long seen = bp_event_count(&any_change);
		struct look look = { 0 };
		int ready = scan(call, &look);
		if (ready)
			return ready;
		char text[64 + MOST_NAMED * sizeof "1023, "];
		struct wait w = { deadline, CANCELLATION_POINT | INTERRUPTIBLE, .state = "poll", .text = text };
		explain(text, name, &look);
		long again = look.awaits_input ? bp_now() + INPUT_PERIOD : BP_FOREVER;
		if (again < deadline)
			w.deadline = again;
		enum wait_end end = await_event(&w, &any_change, seen);
		if (end == WAIT_RESTARTABLE || end == WAIT_INTERRUPTED) /* as on Linux, SA_RESTART does not apply */
			return failure(EINTR);
		if (end == WAIT_TIMED_OUT && w.deadline == deadline)
			return 0;
	}
}

/* The same, with another signal mask meanwhile unless mask is null. */
static int await_ready(long deadline, const sigset_t *mask, const char *name, scanner *scan, void *call)
{
	test_cancel();
	hold_alerts();
	sigset_t old = mask ? __bp_swap_signal_mask(*mask) : 0;
	int ready = scan_until(deadline, name, scan, call);
	if (mask)
		__bp_swap_signal_mask(old);
	release_alerts();
	return ready;
}

/* The deadline for a time-out, or -1 with EINVAL. */
static long deadline_after(const struct timespec *time)
{
	if (!time)
		return BP_FOREVER;
	if (time->tv_sec < 0 || time->tv_nsec < 0 || time->tv_nsec >= SECOND)
		return failure(EINVAL);
	return time->tv_sec < BP_FOREVER / SECOND / 2 ? bp_now() + time->tv_sec * SECOND + time->tv_nsec : BP_FOREVER;
}

struct poll_call {
	struct pollfd *fds;
	nfds_t count;
};

static int scan_list(void *call, struct look *look)
{
	const struct poll_call *c = call;
	int ready = 0;

	for (struct pollfd *p = c->fds; p != c->fds + c->count; p++) {
		p->revents = p->fd < 0 ? 0 : events_of(p->fd, p->events | UNASKED, look);
		ready += p->revents != 0;
	}
	return ready;
}

static int poll_list(struct pollfd *fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask)
{
	long deadline = count > DESCRIPTORS ? failure(EINVAL) : deadline_after(timeout);

	return deadline < 0 ? -1 : await_ready(deadline, mask, "poll", scan_list, &(struct poll_call){ fds, count });
}

STANDARD int poll(struct pollfd *fds, nfds_t count, int milliseconds)
{
	struct timespec timeout = { milliseconds / 1000, milliseconds % 1000 * MILLISECOND };

	return poll_list(fds, count, milliseconds < 0 ? NULL : &timeout, NULL);
}

STANDARD int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask)
{
	return poll_list(fds, count, timeout, mask);
}

enum { SETS = 3 };

/* The events that make a descriptor ready for each of select's sets. */
static const int set_events[SETS] = { POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI };

struct select_call {
	int count;
	fd_set *asked[SETS]; /* each may be null, and need be no longer than count */
	fd_set found[SETS];
};

static int scan_sets(void *call, struct look *look)
{
	struct select_call *c = call;
	int ready = 0;

	for (int fd = 0; fd < c->count; fd++) {
		int wanted = 0;
		for (int i = 0; i < SETS; i++)
			wanted |= c->asked[i] && FD_ISSET(fd, c->asked[i]) ? set_events[i] : 0;
		int events = wanted ? events_of(fd, wanted | POLLNVAL, look) : 0;
		if (events & POLLNVAL)
			return failure(EBADF);
		for (int i = 0; i < SETS; i++)
			if (events & set_events[i] && c->asked[i] && FD_ISSET(fd, c->asked[i])) {
				FD_SET(fd, &c->found[i]);
				ready++;
			}
	}
	return ready;
}

static int select_until(long deadline, int count, fd_set *reading, fd_set *writing, fd_set *errors, const sigset_t *mask)
{
	if (deadline < 0 || count < 0)
		return failure(EINVAL);
	struct select_call c = { .count = count < DESCRIPTORS ? count : DESCRIPTORS, .asked = { reading, writing, errors } };
	int ready = await_ready(deadline, mask, "select", scan_sets, &c);

	for (int i = 0; i < SETS && ready >= 0; i++)
		if (c.asked[i])
			memcpy(c.asked[i], &c.found[i], (c.count + NFDBITS - 1) / NFDBITS * sizeof(fd_mask));
	return ready;
}

/* As on Linux, it leaves the time that was not used in timeout, whose microseconds may be more than a second. */
STANDARD int select(int count, fd_set *reading, fd_set *writing, fd_set *errors, struct timeval *timeout)
{
	struct timespec time;

	if (timeout && __builtin_add_overflow(timeout->tv_sec, timeout->tv_usec / 1000000, &time.tv_sec))
		time.tv_sec = BP_FOREVER;
	time.tv_nsec = timeout ? timeout->tv_usec % 1000000 * 1000 : 0;
	long deadline = deadline_after(timeout ? &time : NULL);
	int ready = select_until(deadline, count, reading, writing, errors, NULL);
	if (deadline >= 0 && deadline != BP_FOREVER) {
		long left = deadline - bp_now();
		*timeout = left > 0 ? (struct timeval){ left / SECOND, left % SECOND / 1000 } : (struct timeval){ 0, 0 };
	}
	return ready;
}

STANDARD int pselect(int count, fd_set *reading, fd_set *writing, fd_set *errors, const struct timespec *timeout, const sigset_t *mask)
{
	return select_until(deadline_after(timeout), count, reading, writing, errors, mask);
}
