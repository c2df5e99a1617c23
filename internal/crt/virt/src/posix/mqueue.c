/* POSIX's message queues. Every call takes the lock of the names. */
#include "clock.h"
#include "names.h"
#include "notice.h"
#include <mqueue.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_ROOM = 10, DEFAULT_SIZE = 8192, MAX_OPEN = 512 };

/* The descriptors lie above those of files, so that one of the wrong kind gives EBADF. */
enum { FIRST_DESCRIPTOR = 1 << 12 };

struct message {
	struct message *next;
	unsigned priority;
	size_t size;
	char bytes[];
};

/* Those who wait to send, or to receive. */
struct waiters {
	bp_event event;
	char text[TEXT_SIZE];
};

struct queue {
	struct named named;
	long room, size, count;
	struct message *first, *last; /* by priority, and then by age */
	struct waiters senders, receivers;
	long claimed;                  /* messages for which a receiver has been woken */
	struct descriptor *subscriber; /* through which notice was asked for, if it was */
	struct notice notice;
};

static struct named *names;

static struct descriptor {
	struct queue *queue; /* null if it is closed */
	int flags;
} descriptors[MAX_OPEN];

static struct descriptor *find(mqd_t number)
{
	unsigned index = (unsigned)number - FIRST_DESCRIPTOR;

	return index < MAX_OPEN && descriptors[index].queue ? &descriptors[index] : NULL;
}

static int unlock_with(int error)
{
	unlock_names();
	return fail_with(error);
}

static void release(struct queue *q)
{
	if (--q->named.users)
		return;
	for (struct message *next; q->first; q->first = next) {
		next = q->first->next;
		free(q->first);
	}
	free(q);
}

/* For a thread that has ended without returning from its wait. Takes and releases the lock. */
static void release_at_end(struct queue *q)
{
	lock_names();
	release(q);
	unlock_names();
}

/* Returns an error number. */
static int make(const char *name, const struct mq_attr *attributes, struct named **made)
{
	if (attributes && (attributes->mq_maxmsg <= 0 || attributes->mq_msgsize <= 0))
		return EINVAL;
	struct queue *q = calloc(1, sizeof *q);
	if (!q)
		return ENOSPC;
	q->room = attributes ? attributes->mq_maxmsg : DEFAULT_ROOM;
	q->size = attributes ? attributes->mq_msgsize : DEFAULT_SIZE;
	__bp_word_wait(q->senders.text, "waits for room in the queue", name);
	__bp_word_wait(q->receivers.text, "waits for a message in the queue", name);
	__bp_add_name(&names, *made = &q->named, name);
	return 0;
}

STANDARD mqd_t mq_open(const char *name, int flags, ...)
{
	const struct mq_attr *attributes = NULL;
	struct named *found;
	int index = 0;

	if ((flags & O_ACCMODE) == O_ACCMODE)
		return fail_with(EINVAL);
	if (flags & O_CREAT) {
		va_list arguments;
		va_start(arguments, flags);
		(void)va_arg(arguments, int); /* the mode */
		attributes = va_arg(arguments, struct mq_attr *);
		va_end(arguments);
	}
	lock_names();
	while (index < MAX_OPEN && descriptors[index].queue)
		index++;
	int error = index == MAX_OPEN ? EMFILE : __bp_find_name(names, name, flags, &found);
	if (!error && !found)
		error = make(name, attributes, &found);
	if (!error) {
		found->users++;
		descriptors[index] = (struct descriptor){ (struct queue *)found, flags };
	}
	return unlock_with(error) ? -1 : FIRST_DESCRIPTOR + index;
}

STANDARD int mq_close(mqd_t number)
{
	lock_names();
	struct descriptor *d = find(number);
	if (!d)
		return unlock_with(EBADF);
	if (d->queue->subscriber == d)
		d->queue->subscriber = NULL;
	release(d->queue);
	d->queue = NULL;
	return unlock_with(0);
}

STANDARD int mq_unlink(const char *name)
{
	struct named *removed;

	lock_names();
	int error = __bp_remove_name(&names, name, &removed);
	if (!error)
		release((struct queue *)removed);
	return unlock_with(error);
}

static int exchange_attributes(mqd_t number, const struct mq_attr *wanted, struct mq_attr *old)
{
	lock_names();
	struct descriptor *d = find(number);
	if (!d)
		return unlock_with(EBADF);
	struct mq_attr before = { d->flags & O_NONBLOCK, d->queue->room, d->queue->size, d->queue->count };
	if (wanted)
		d->flags = (d->flags & ~O_NONBLOCK) | (wanted->mq_flags & O_NONBLOCK);
	if (old)
		*old = before;
	return unlock_with(0);
}

STANDARD int mq_getattr(mqd_t number, struct mq_attr *attributes)
{
	return exchange_attributes(number, NULL, attributes);
}

STANDARD int mq_setattr(mqd_t number, const struct mq_attr *restrict wanted, struct mq_attr *restrict old)
{
	return exchange_attributes(number, wanted, old);
}

STANDARD int mq_notify(mqd_t number, const struct sigevent *event)
{
	lock_names();
	struct descriptor *d = find(number);
	if (!d)
		return unlock_with(EBADF);
	struct queue *q = d->queue;
	if (event && q->subscriber)
		return unlock_with(EBUSY);
	if (event && !__bp_prepare_notice(&q->notice, event))
		return unlock_with(EINVAL);
	__BP_CHECKED(__bp_check_release(&q->notice));
	q->subscriber = event ? d : NULL;
	return unlock_with(0);
}

static void notify(struct queue *q)
{
	const struct sigevent *event = &q->notice.event;
	siginfo_t info = { .si_signo = event->sigev_signo, .si_code = SI_MESGQ, .si_pid = OWN_PID, .si_value = event->sigev_value };

	__BP_CHECKED(__bp_check_acquire(&q->notice));
	q->subscriber = NULL;
	if (event->sigev_notify == SIGEV_SIGNAL)
		__bp_send_signal(&info, 0, q->notice.asker);
	else if (event->sigev_notify == SIGEV_THREAD && !__bp_start_notice(&q->notice, NULL, 0))
		fail("there is no room for the thread that mq_notify has asked for");
}

/*
 * Waits until the queue has a message, or room for one, and releases the lock meanwhile. Returns an error number.
 * No handler runs between a wake-up and the taking of the lock, so one that jumps away cannot waste the wake-up.
 */
static int await_turn(struct queue *q, struct waiters *waiters, int flags, const struct timespec *limit)
{
	int receives = waiters == &q->receivers;

	while (q->count == (receives ? 0 : q->room)) {
		struct wait wait = { BP_FOREVER, CANCELLATION_POINT | INTERRUPTIBLE, .state = "mqueue", .text = waiters->text };
		unsigned long seen = bp_event_count(&waiters->event);

		if (flags & O_NONBLOCK)
			return EAGAIN;
		if (limit && (wait.deadline = __bp_deadline(CLOCK_REALTIME, limit)) < 0)
			return EINVAL;
		/* A clean-up handler would not do: its record is on the stack, which a signal handler may jump off. */
		struct thread *self = this_thread();
		struct queue *outer = self->awaited_queue;
		self->awaited_queue = q;
		self->release_queue = release_at_end;
		hold_alerts();
		unlock_names();
		struct __bp_result r = __bp_await(&wait, __BP_OP_WAIT, (long)&waiters->event, seen);
		lock_names();
		release_alerts();
		self->awaited_queue = outer;
		q->claimed -= receives && r.__a0 > 0 && q->claimed;
		if (end_of(r) == WAIT_TIMED_OUT || end_of(r) == WAIT_INTERRUPTED)
			return end_of(r) == WAIT_TIMED_OUT ? ETIMEDOUT : EINTR;
	}
	return 0;
}

/* Returns whether there was one to wake. */
static int wake_one(struct waiters *waiters)
{
	return __bp_wake_some(&waiters->event, 1, 1).__a0;
}

/* Returns an error number. */
static int add(struct queue *q, const char *bytes, size_t size, unsigned priority)
{
	struct message *m = malloc(sizeof *m + size);
	struct message **link = q->first && q->last->priority >= priority ? &q->last->next : &q->first;

	if (!m)
		return ENOMEM;
	while (*link && (*link)->priority >= priority)
		link = &(*link)->next;
	*m = (struct message){ *link, priority, size };
	memcpy(m->bytes, bytes, size);
	__BP_CHECKED(__bp_check_release(m));
	*link = m;
	if (!m->next)
		q->last = m;

	/* A message for which a receiver has waited does not count as being in the queue. */
	int was_empty = q->count++ <= q->claimed;
	if (wake_one(&q->receivers))
		q->claimed++;
	else if (was_empty && q->subscriber)
		notify(q);
	return 0;
}

static ssize_t remove_first(struct queue *q, char *bytes, unsigned *priority)
{
	struct message *m = q->first;
	ssize_t size = m->size;

	__BP_CHECKED(__bp_check_acquire(m));
	memcpy(bytes, m->bytes, size);
	if (priority)
		*priority = m->priority;
	q->first = m->next;
	q->count--;
	free(m);
	wake_one(&q->senders);
	return size;
}

/* A waiter counts as a user, since another thread may close its descriptor. */
static int send(mqd_t number, const char *bytes, size_t size, unsigned priority, const struct timespec *limit)
{
	test_cancel();
	if (priority >= MQ_PRIO_MAX)
		return fail_with(EINVAL);
	lock_names();
	struct descriptor *d = find(number);
	if (!d || (d->flags & O_ACCMODE) == O_RDONLY)
		return unlock_with(EBADF);
	struct queue *q = d->queue;
	q->named.users++;
	int error = size > (size_t)q->size ? EMSGSIZE : await_turn(q, &q->senders, d->flags, limit);
	if (!error && (error = add(q, bytes, size, priority)))
		wake_one(&q->senders); /* the room is still there */
	release(q);
	return unlock_with(error);
}

static ssize_t receive(mqd_t number, char *bytes, size_t room, unsigned *priority, const struct timespec *limit)
{
	test_cancel();
	lock_names();
	struct descriptor *d = find(number);
	if (!d || (d->flags & O_ACCMODE) == O_WRONLY)
		return unlock_with(EBADF);
	struct queue *q = d->queue;
	q->named.users++;
	int error = room < (size_t)q->size ? EMSGSIZE : await_turn(q, &q->receivers, d->flags, limit);
	ssize_t size = error ? -1 : remove_first(q, bytes, priority);
	release(q);
	unlock_with(error);
	return size;
}

STANDARD int mq_send(mqd_t number, const char *bytes, size_t size, unsigned priority)
{
	return send(number, bytes, size, priority, NULL);
}

STANDARD int mq_timedsend(mqd_t number, const char *bytes, size_t size, unsigned priority, const struct timespec *limit)
{
	return send(number, bytes, size, priority, limit);
}

STANDARD ssize_t mq_receive(mqd_t number, char *bytes, size_t room, unsigned *priority)
{
	return receive(number, bytes, room, priority, NULL);
}

STANDARD ssize_t mq_timedreceive(mqd_t number, char *restrict bytes, size_t room, unsigned *restrict priority, const struct timespec *restrict limit)
{
	return receive(number, bytes, room, priority, limit);
}
