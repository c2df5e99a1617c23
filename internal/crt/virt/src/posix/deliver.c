/* Where a signal goes, how it waits, and when its handler runs. */
#include "deliver.h"
#include <stdlib.h>

FOLLOWS_POSIX;

struct mutex __bp_signal_lock;
struct sigaction __bp_actions[NSIG];

static struct receiver receivers[__BP_SLOTS];
static struct pending *for_program;
static int queued;     /* the signals on the heap */
static bp_task sender; /* it is about to look at its own signals, so it needs no alert */

/* Each list is in the order of delivery: by number, and then by age. */
static void add(struct pending **list, struct pending *p)
{
	struct pending **link = list;

	while (*link && (*link)->info.si_signo <= p->info.si_signo)
		link = &(*link)->next;
	p->next = *link;
	p->list = list;
	*link = p;
}

/* Returns the link to the first signal of a set, or to the end of the list. */
static struct pending **find(struct pending **link, sigset_t set)
{
	while (*link && !(set & only((*link)->info.si_signo)))
		link = &(*link)->next;
	return link;
}

static siginfo_t take(struct pending **link)
{
	struct pending *p = *link;

	*link = p->next;
	p->list = NULL;
	if (p->taken) {
		p->taken(p);
		return p->info;
	}
	siginfo_t info = p->info;
	free(p);
	queued--;
	return info;
}

static void discard(struct pending **link, sigset_t set, int only_of_timers)
{
	while (*(link = find(link, set)))
		if (only_of_timers && !(*link)->taken)
			link = &(*link)->next;
		else
			take(link);
}

static sigset_t set_of(const struct pending *p)
{
	sigset_t set = 0;

	for (; p; p = p->next)
		set |= only(p->info.si_signo);
	return set;
}

void __bp_withdraw_signal(struct pending *p)
{
	struct pending **link = p->list;

	if (!link)
		return;
	while (*link != p)
		link = &(*link)->next;
	*link = p->next;
	p->list = NULL;
}

/* The task must be the latest of its slot. What an earlier one has left is dropped. */
static struct receiver *receiver_of(bp_task task)
{
	struct receiver *r = &receivers[task % __BP_SLOTS];

	if (r->task != task) {
		discard(&r->pending, ALL_SIGNALS, 0);
		*r = (struct receiver){ .task = task };
	}
	return r;
}

/* Main and threads may be sent the program's signals from their start. Any other task must enlist. */
static int is_main_or_thread(const struct thread *t)
{
	return t->is_thread || t->task == __bp_main_task;
}

struct receiver *__bp_enlist(void)
{
	struct thread *t = this_thread();
	struct receiver *r = receiver_of(t->task);

	if (!r->enlisted && !is_main_or_thread(t))
		t->signal_mask = __bp_threads[__bp_main_task % __BP_SLOTS].signal_mask;
	r->enlisted = 1;
	return r;
}

bp_task __bp_preferred_receiver(void)
{
	__bp_enlist();
	return is_main_or_thread(this_thread()) ? 0 : __bp_self->__self;
}

sigset_t __bp_pending_signals(void)
{
	return set_of(__bp_enlist()->pending) | set_of(for_program);
}

int __bp_take_signal(sigset_t set, siginfo_t *info)
{
	struct pending **own = find(&__bp_enlist()->pending, set), **shared = find(&for_program, set);

	if (!*own && !*shared)
		return 0;
	struct pending **first = *own && (!*shared || (*own)->info.si_signo <= (*shared)->info.si_signo) ? own : shared;
	__BP_CHECKED(__bp_check_acquire(*first));
	*info = take(first);
	return info->si_signo;
}

static int is_ignored(int number)
{
	_sig_func_ptr handler = __bp_actions[number].sa_handler;

	return handler == SIG_IGN || (handler == SIG_DFL && (IGNORED_BY_DEFAULT & only(number)));
}

/* Takes the lock, and releases it for each handler. Returns as an alert_function does. */
static int deliver(void)
{
	struct thread *t = this_thread();
	int end = 0, saved_errno = errno, number;
	siginfo_t info;

	lock_signals();
	struct receiver *self = __bp_enlist();
	while ((number = __bp_take_signal(~t->signal_mask, &info))) {
		struct sigaction action = __bp_actions[number];
		if (is_ignored(number))
			continue;
		if (action.sa_handler == SIG_DFL)
			__bp_die_of(number);
		if (action.sa_flags & SA_RESETHAND)
			__bp_actions[number] = (struct sigaction){ .sa_handler = SIG_DFL, .sa_mask = action.sa_mask, .sa_flags = action.sa_flags & ~SA_SIGINFO };

		/* The handler may jump away, so the waits that it interrupts leave nothing behind. */
		sigset_t mask_after = self->suspended ? self->mask_after : t->signal_mask, awaited = self->awaited;
		self->suspended = self->awaited = 0;
		__bp_set_signal_mask(t->signal_mask | action.sa_mask | (action.sa_flags & SA_NODEFER ? 0 : only(number)));
		__bp_offer_signals(awaited);
		__BP_CHECKED(__bp_check_acquire(&__bp_actions[number]));
		unlock_signals();
		__bp_call_handler(&action, &info, &mask_after, &self->alternate);
		end = end == WAIT_INTERRUPTED || !(action.sa_flags & SA_RESTART) ? WAIT_INTERRUPTED : WAIT_RESTARTABLE;
		lock_signals();
		__bp_set_signal_mask(mask_after);
	}
	unlock_signals();
	errno = saved_errno;
	return end;
}

void __bp_unlock_and_deliver(void)
{
	struct thread *t = this_thread();
	int any = (__bp_pending_signals() & ~t->signal_mask) != 0;

	unlock_signals();
	if (!any)
		return;
	if (!__bp_self->__alert_defer_depth && !__bp_self->__abort_defer_depth) {
		deliver();
		return;
	}
	__bp_mutex_lock(&t->guard);
	__bp_alert(t, ALERT_SIGNAL, deliver);
	unlock_thread(t);
}

/* What a thread does about a signal that is pending for it. */
enum response { BLOCKS, AWAITS, HANDLES, IGNORES, DIES };

/* The caller holds t's guard too. */
static enum response response_of(struct thread *t, int number)
{
	if (receiver_of(t->task)->awaited & only(number))
		return AWAITS;
	if (t->signal_mask & only(number))
		return BLOCKS;
	return is_ignored(number) ? IGNORES : __bp_actions[number].sa_handler == SIG_DFL ? DIES : HANDLES;
}

/* Takes the task's guard. Has it attend to a signal that is pending for the program or for it. */
static enum response tell(bp_task task, int number, int for_it_alone)
{
	struct thread *t = __bp_lock_thread(task);

	if (!t)
		return BLOCKS;
	struct receiver *r = receiver_of(task);
	enum response response = response_of(t, number);
	if (response == BLOCKS || (!for_it_alone && (t->ended || !(is_main_or_thread(t) || r->enlisted) || !is_alive(task))))
		response = BLOCKS;
	else if (response == AWAITS)
		bp_event_wake(&r->arrival);
	else if (response != IGNORES && task != sender)
		__bp_alert(t, ALERT_SIGNAL, deliver);
	unlock_thread(t);
	return response;
}

/* Tells one thread of a signal that is pending for the program. */
static enum response choose(const struct pending *p)
{
	int number = p->info.si_signo;
	unsigned slots = __atomic_load_n(&__bp_thread_count, __ATOMIC_ACQUIRE);
	enum response response = BLOCKS;

	for (unsigned i = 0; i < slots && response == BLOCKS; i++)
		if (receivers[i].awaited & only(number))
			response = tell(receivers[i].task, number, 0);
	if (response == BLOCKS && p->preferred)
		response = tell(p->preferred, number, 0);
	if (response == BLOCKS)
		response = tell(__bp_main_task, number, 0);
	for (unsigned i = 0; i < slots && response == BLOCKS; i++)
		response = tell(__atomic_load_n(&__bp_threads[i].task, __ATOMIC_ACQUIRE), number, 0);
	return response;
}

void __bp_offer_signals(sigset_t set)
{
	for (set = set ? set & set_of(for_program) : 0; set; set &= set - 1)
		choose(*find(&for_program, set));
}

/* A signal that the caller now blocks may have been meant for it, so another thread is looked for. */
void __bp_set_signal_mask(sigset_t mask)
{
	struct thread *t = this_thread();
	sigset_t added = mask & ~t->signal_mask;

	t->signal_mask = mask & ALL_SIGNALS & ~UNCATCHABLE;
	__bp_offer_signals(added);
}

/* Takes the lock. */
static void thread_has_ended(struct thread *t)
{
	lock_signals();
	struct receiver *r = receiver_of(t->task);
	discard(&r->pending, ALL_SIGNALS, 0);
	r->awaited = 0;
	__bp_offer_signals(ALL_SIGNALS);
	unlock_signals();
}

/* Makes a signal pending for a thread, or with 0 for the program. */
static enum response post(struct pending *p, bp_task thread, bp_task preferred)
{
	__atomic_store_n(&__bp_on_thread_end, thread_has_ended, __ATOMIC_SEQ_CST);
	p->preferred = preferred;
	add(thread ? &receiver_of(thread)->pending : &for_program, p);
	return thread ? tell(thread, p->info.si_signo, 1) : choose(p);
}

/* Even an ignored one stays pending, so that its timer rests until the action is changed. */
int __bp_post_signal(struct pending *p, bp_task preferred)
{
	return post(p, 0, preferred) == DIES;
}

/* The caller holds the lock. Returns an error number. */
static int send(const siginfo_t *info, bp_task thread, bp_task preferred)
{
	int number = info->si_signo;
	struct pending *same = number < SIGRTMIN ? *find(thread ? &receiver_of(thread)->pending : &for_program, only(number)) : NULL;

	if (same) {
		__BP_CHECKED(__bp_check_release(same));
		return 0;
	}
	struct pending *p = number < SIGRTMIN || queued < MAX_QUEUED_SIGNALS ? malloc(sizeof *p) : NULL;
	if (!p)
		return EAGAIN;
	*p = (struct pending){ .info = *info };
	__BP_CHECKED(__bp_check_release(p));
	queued++;
	enum response response = post(p, thread, preferred);
	if (response == DIES || (UNCATCHABLE & only(number)))
		__bp_die_of(number);
	if (response == IGNORES) {
		__bp_withdraw_signal(p);
		free(p);
		queued--;
	}
	return 0;
}

int __bp_send_signal(const siginfo_t *info, bp_task thread, bp_task preferred)
{
	int error = 0, ended = 0;

	if (info->si_signo && !is_signal(info->si_signo))
		return EINVAL;
	lock_signals();
	__bp_enlist();
	if (thread) {
		struct thread *t = __bp_lock_thread(thread);
		if (t) {
			ended = t->ended && thread != __bp_self->__self;
			unlock_thread(t);
		}
		error = t ? 0 : ESRCH;
	}
	sender = __bp_self->__self;
	if (info->si_signo && !error && !ended)
		error = send(info, thread, preferred);
	sender = 0;
	__bp_unlock_and_deliver();
	return error;
}

int __bp_change_signal_mask(int how, const sigset_t *set, sigset_t *old)
{
	if (set && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK)
		return EINVAL;
	lock_signals();
	__bp_enlist();
	sigset_t mask = this_thread()->signal_mask;
	if (set)
		__bp_set_signal_mask(how == SIG_BLOCK ? mask | *set : how == SIG_UNBLOCK ? mask & ~*set : *set);
	if (old)
		*old = mask;
	if (set && (mask & ~this_thread()->signal_mask))
		__bp_unlock_and_deliver();
	else
		unlock_signals();
	return 0;
}

sigset_t __bp_swap_signal_mask(sigset_t mask)
{
	__bp_change_signal_mask(SIG_SETMASK, &mask, &mask);
	return mask;
}

int __bp_change_action(int number, const struct sigaction *action, struct sigaction *old)
{
	if (!is_signal(number) || (action && (UNCATCHABLE & only(number))))
		return EINVAL;
	lock_signals();
	__bp_enlist();
	struct sigaction before = __bp_actions[number];
	if (action) {
		if (is_ignored(number))
			discard(&for_program, only(number), 1);
		__BP_CHECKED(__bp_check_release(&__bp_actions[number]));
		__bp_actions[number] = *action;
		__bp_actions[number].sa_mask &= ~UNCATCHABLE;
		if (is_ignored(number)) {
			discard(&for_program, only(number), 0);
			for (unsigned i = 0; i < __atomic_load_n(&__bp_thread_count, __ATOMIC_ACQUIRE); i++)
				discard(&receivers[i].pending, only(number), 0);
		}
	}
	if (old)
		*old = before;
	unlock_signals();
	return 0;
}
