/*
 * Waits for the system. A task makes a request of the host, as it would on any board, and so
 * waits in a state that is no deadlock. The host is this file: the SBC's thread notes the
 * wait, and one thread that sleeps in epoll answers it. That thread starts with the first wait.
 *
 * An answer only says "look again", so one too many does no harm.
 */
#include "system.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/queue.h>
#include <sys/timerfd.h>

/* The poller's own descriptors keep out of the way of those that a program expects to get. */
#define FIRST_OWN_DESCRIPTOR 56
#define EVENTS_AT_ONCE 256
#define SWEEP_MARGIN 64

/* On the task's stack. */
struct request {
	const struct system_call *call; /* if not null, the rest does not count */
	const struct pollfd *descriptors;
	unsigned long count;
	long deadline;
	enum interruption interruption;
	unsigned long seen;
};

/* A wait's interest in one descriptor. */
struct watch {
	struct watch *next;
	struct wait *wait;
	int fd;
	unsigned events; /* poll and epoll have the same bits */
};

struct wait {
	TAILQ_ENTRY(wait) link;
	struct asker asker;
	long deadline;
	enum interruption interruption;
	unsigned long seen, count;
	struct watch watches[];
};

TAILQ_HEAD(waits, wait);

/* The mutex guards all that follows, and the host's side of the kernel's rings. */
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct waits timed = TAILQ_HEAD_INITIALIZER(timed); /* by deadline */
static struct waits untimed = TAILQ_HEAD_INITIALIZER(untimed);
static unsigned long waiting, next_sweep = SWEEP_MARGIN;
static struct watch **watches; /* of each descriptor, oldest first */
static size_t descriptors;
static int epoll = -1, timer = -1, nudge = -1;
static bool started;

static void answer(struct asker asker, long value)
{
	__bp_call_go(__bp_go_Answer, asker.task, asker.number, value);
}

void __bp_answer(struct asker asker, long value)
{
	pthread_mutex_lock(&mutex);
	answer(asker, value);
	pthread_mutex_unlock(&mutex);
}

static struct waits *list_of(const struct wait *w)
{
	return w->deadline == BP_FOREVER ? &untimed : &timed;
}

static void end_wait(struct wait *w, long value)
{
	for (struct watch *own = w->watches; own < w->watches + w->count; own++) {
		struct watch **link = &watches[own->fd];

		while (*link != own)
			link = &(*link)->next;
		*link = own->next;
	}
	TAILQ_REMOVE(list_of(w), w, link);
	waiting--;
	answer(w->asker, value);
	free(w);
}

static void end_waits_if(bool (*is_over)(const struct wait *))
{
	struct waits *lists[] = { &timed, &untimed };

	for (int i = 0; i < 2; i++)
		for (struct wait *w = TAILQ_FIRST(lists[i]), *next; w; w = next) {
			next = TAILQ_NEXT(w, link);
			if (is_over(w))
				end_wait(w, 0);
		}
}

static bool is_abandoned(const struct wait *w)
{
	return __bp_call_go(__bp_go_Abandoned, w->asker.task, w->asker.number, 0);
}

static bool is_signalled(const struct wait *w)
{
	return __bp_interrupts(w->interruption, w->seen) || (w->asker.task == MAIN_TASK && __bp_has_signals_for_main());
}

/* Asks for one event of those that anyone waits for. The descriptor may be another file than last time. Returns 0 or an error number. */
static int arm(int fd)
{
	struct epoll_event event = { .events = EPOLLONESHOT, .data.fd = fd };

	for (const struct watch *w = watches[fd]; w; w = w->next)
		event.events |= w->events;
	if (epoll_ctl(epoll, EPOLL_CTL_MOD, fd, &event) == 0 || (errno == ENOENT && epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event) == 0))
		return 0;
	return errno == EPERM ? 0 : errno; /* a plain file, which never changes its readiness */
}

static void set_timer(void)
{
	struct itimerspec time = { 0 };

	if (!TAILQ_EMPTY(&timed))
		time.it_value = timespec_of(__bp_machine.__started + TAILQ_FIRST(&timed)->deadline);
	timerfd_settime(timer, TFD_TIMER_ABSTIME, &time, NULL);
}

static void serve_event(const struct epoll_event *event)
{
	int fd = event->data.fd;

	if (fd == timer) {
		for (long now = __bp_now(); !TAILQ_EMPTY(&timed) && TAILQ_FIRST(&timed)->deadline <= now;)
			end_wait(TAILQ_FIRST(&timed), 0);
		set_timer();
	} else if (fd == nudge) {
		eventfd_read(nudge, &(eventfd_t){ 0 });
		end_waits_if(is_signalled);
	} else {
		for (struct watch *w = watches[fd]; w;)
			if (event->events & (w->events | EPOLLERR | EPOLLHUP)) {
				end_wait(w->wait, 0);
				w = watches[fd];
			} else {
				w = w->next;
			}
		if (watches[fd])
			arm(fd);
	}
}

static void *run_poller(void *unused)
{
	struct epoll_event events[EVENTS_AT_ONCE];

	(void)unused;
	for (;;) {
		int count = syscall(SYS_epoll_pwait, epoll, events, EVENTS_AT_ONCE, -1, NULL, 0);

		if (count < 0 && errno != EINTR) {
			dprintf(STDERR_FILENO, "backplane: the program has closed descriptor %d, by which its processes wait\n", epoll);
			_exit(122);
		}
		pthread_mutex_lock(&mutex);
		for (int i = 0; i < count; i++)
			serve_event(&events[i]);
		pthread_mutex_unlock(&mutex);
	}
}

int __bp_set_aside(int fd)
{
	int moved = fd < 0 ? -1 : fcntl(fd, F_DUPFD_CLOEXEC, FIRST_OWN_DESCRIPTOR);

	if (moved < 0)
		return fd;
	syscall(SYS_close, fd);
	return moved;
}

/* Returns 0 or an error number. After an error, the next call goes on from there. */
static int start_poller(void)
{
	if (epoll < 0 && (epoll = __bp_set_aside(epoll_create1(EPOLL_CLOEXEC))) < 0)
		return errno;
	if (timer < 0 && (timer = __bp_set_aside(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC))) < 0)
		return errno;
	if (nudge < 0)
		STORE(&nudge, __bp_set_aside(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)));
	if (nudge < 0)
		return errno;
	epoll_ctl(epoll, EPOLL_CTL_ADD, timer, &(struct epoll_event){ .events = EPOLLIN, .data.fd = timer });
	epoll_ctl(epoll, EPOLL_CTL_ADD, nudge, &(struct epoll_event){ .events = EPOLLIN, .data.fd = nudge });
	int error = __bp_start_helper(run_poller, NULL);
	started = !error;
	return error;
}

void __bp_nudge_poller(void)
{
	if (LOAD(&nudge) >= 0 && !__bp_forked)
		eventfd_write(nudge, 1);
}

/* Returns 0 or an error number. */
static int add_watch(struct wait *w, const struct pollfd *wanted)
{
	if ((size_t)wanted->fd >= descriptors) {
		size_t more = 2 * (size_t)wanted->fd + 64;
		struct watch **grown = reallocarray(watches, more, sizeof *watches);

		if (!grown)
			return ENOMEM;
		memset(grown + descriptors, 0, (more - descriptors) * sizeof *watches);
		watches = grown;
		descriptors = more;
	}
	struct watch **link = &watches[wanted->fd];
	while (*link)
		link = &(*link)->next;
	*link = &w->watches[w->count++];
	**link = (struct watch){ NULL, w, wanted->fd, (unsigned short)wanted->events };
	return arm(wanted->fd);
}

static void insert(struct wait *w)
{
	struct waits *list = list_of(w);
	struct wait *before = TAILQ_LAST(list, waits);

	while (before && before->deadline > w->deadline)
		before = TAILQ_PREV(before, waits, link);
	if (before)
		TAILQ_INSERT_AFTER(list, before, w, link);
	else
		TAILQ_INSERT_HEAD(list, w, link);
	if (w == TAILQ_FIRST(&timed))
		set_timer();
	waiting++;
}

/* Returns an error number if the request has been neither noted nor answered. */
static int begin_wait(struct asker asker, const struct request *r)
{
	int error = started ? 0 : start_poller();
	struct wait *w = error ? NULL : malloc(sizeof *w + r->count * sizeof(struct watch));

	if (!w)
		return error ? error : ENOMEM;
	/* An aborted task keeps its slot until it has been answered. */
	if (waiting >= next_sweep) {
		end_waits_if(is_abandoned);
		next_sweep = waiting + waiting / 8 + SWEEP_MARGIN;
	}
	*w = (struct wait){ .asker = asker, .deadline = r->deadline, .interruption = r->interruption, .seen = r->seen };
	if (w->deadline > BP_FOREVER - __bp_machine.__started)
		w->deadline = BP_FOREVER;
	insert(w);
	for (unsigned long i = 0; i < r->count && !error; i++)
		if (r->descriptors[i].fd >= 0)
			error = add_watch(w, &r->descriptors[i]);
	if (error || is_signalled(w))
		end_wait(w, error == EBADF ? 0 : -error);
	return 0;
}

/* The kernel calls it, with none of its locks held. It takes and releases the mutex. */
void __bp_take_requests(void)
{
	const struct request *r;
	struct asker asker;

	__bp_leave_task_storage();
	pthread_mutex_lock(&mutex);
	while ((r = (const struct request *)__bp_call_go(__bp_go_NextRequest, (long)&asker, 0, 0))) {
		int error = r->call ? __bp_hand_to_helper(asker, r->call) : begin_wait(asker, r);

		if (error)
			answer(asker, -error);
	}
	pthread_mutex_unlock(&mutex);
}

/* Takes and releases the mutex. */
bool __bp_awaits_only_input(void)
{
	const struct wait *w;
	unsigned long readers = 0;

	pthread_mutex_lock(&mutex);
	TAILQ_FOREACH(w, &untimed, link)
		readers += w->count == 1 && w->watches[0].fd == STDIN_FILENO;
	bool only = readers != 0 && __bp_call_go(__bp_go_Idle, readers, 0, 0);
	pthread_mutex_unlock(&mutex);
	return only;
}

static long ask(const struct request *r)
{
	bool is_main = in_main();

	if (is_main && !r->call)
		STORE(&__bp_main_waits, true);
	long value = __bp_call3(__BP_OP_HOST, 0, (long)r, 0).__a1;
	if (is_main) {
		STORE(&__bp_main_waits, false);
		__bp_take_signals_for_main();
	}
	return value;
}

int __bp_await(const struct pollfd *fds, unsigned long count, long deadline, enum interruption interruption, unsigned long seen)
{
	if (interruption != ANY_SIGNAL && !in_main())
		interruption = NO_SIGNAL;
	for (unsigned long i = 0; i < count; i++)
		__bp_want_input(fds[i].fd, fds[i].events);
	long value = ask(&(struct request){ NULL, fds, count, deadline, interruption, seen });
	if (__bp_interrupts(interruption, seen))
		value = -EINTR;
	if (value == 0)
		return 0;
	errno = -value;
	return -1;
}

long __bp_delegate(const struct system_call *call)
{
	return ask(&(struct request){ .call = call });
}
