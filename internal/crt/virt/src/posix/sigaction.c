/* The calls that set actions and masks, and that send signals. Each takes the lock of the signals. */
#define _GNU_SOURCE
#include "deliver.h"

STANDARD int sigaction(int number, const struct sigaction *restrict action, struct sigaction *restrict old)
{
	return fail_with(__bp_change_action(number, action, old));
}

/* The signals for which siginterrupt has asked that calls be interrupted. */
static sigset_t interrupting;

static _sig_func_ptr set_handler(int number, _sig_func_ptr handler)
{
	int restarts = is_signal(number) && !(__atomic_load_n(&interrupting, __ATOMIC_RELAXED) & only(number));
	struct sigaction action = { .sa_handler = handler, .sa_flags = restarts ? SA_RESTART : 0 }, old;

	return fail_with(__bp_change_action(number, &action, &old)) ? SIG_ERR : old.sa_handler;
}

STANDARD int sigignore(int number)
{
	return set_handler(number, SIG_IGN) == SIG_ERR ? -1 : 0;
}

STANDARD int siginterrupt(int number, int interrupts)
{
	if (!is_signal(number))
		return fail_with(EINVAL);
	lock_signals();
	int *flags = &__bp_actions[number].sa_flags;
	*flags = interrupts ? *flags & ~SA_RESTART : *flags | SA_RESTART;
	__atomic_store_n(&interrupting, interrupts ? interrupting | only(number) : interrupting & ~only(number), __ATOMIC_RELAXED);
	unlock_signals();
	return 0;
}

STANDARD int sigaltstack(const stack_t *restrict stack, stack_t *restrict old)
{
	int error = 0;

	lock_signals();
	stack_t *own = &__bp_enlist()->alternate, before = *own;
	before.ss_flags = !own->ss_size ? SS_DISABLE : __bp_is_on_stack(own) ? SS_ONSTACK : 0;
	if (!stack)
		;
	else if (before.ss_flags == SS_ONSTACK)
		error = EPERM;
	else if (stack->ss_flags == SS_DISABLE)
		*own = (stack_t){ .ss_size = 0 };
	else if (stack->ss_flags)
		error = EINVAL;
	else if (stack->ss_size < MINSIGSTKSZ)
		error = ENOMEM;
	else
		*own = *stack;
	unlock_signals();
	if (old && !error)
		*old = before;
	return fail_with(error);
}

STANDARD int pthread_sigmask(int how, const sigset_t *set, sigset_t *old)
{
	return __bp_change_signal_mask(how, set, old);
}

STANDARD int sigprocmask(int how, const sigset_t *set, sigset_t *old)
{
	return fail_with(__bp_change_signal_mask(how, set, old));
}

static int change_one(int how, int number)
{
	return fail_with(is_signal(number) ? __bp_change_signal_mask(how, &(sigset_t){ only(number) }, NULL) : EINVAL);
}

STANDARD int sighold(int number)
{
	return change_one(SIG_BLOCK, number);
}

STANDARD int sigrelse(int number)
{
	return change_one(SIG_UNBLOCK, number);
}

STANDARD int sigpending(sigset_t *set)
{
	lock_signals();
	sigset_t pending = __bp_pending_signals();
	*set = pending & this_thread()->signal_mask;
	unlock_signals();
	return 0;
}

/* Sends a signal to a thread, or with 0 to the program. Returns an error number. */
static int send_from_caller(int number, int code, union sigval value, bp_task thread)
{
	siginfo_t info = { .si_signo = number, .si_code = code, .si_pid = OWN_PID, .si_value = value };

	lock_signals();
	bp_task preferred = __bp_preferred_receiver();
	unlock_signals();
	return __bp_send_signal(&info, thread, preferred);
}

static int send_to_program(int number)
{
	return send_from_caller(number, SI_USER, (union sigval){ 0 }, 0);
}

static int send_to_self(int number)
{
	return send_from_caller(number, SI_USER, (union sigval){ 0 }, __bp_self->__self);
}

STANDARD int killpg(pid_t group, int number)
{
	return fail_with(group < 0 ? EINVAL : names_the_program(group) ? send_to_program(number) : ESRCH);
}

STANDARD int sigqueue(pid_t pid, int number, union sigval value)
{
	return fail_with(pid == OWN_PID ? send_from_caller(number, SI_QUEUE, value, 0) : ESRCH);
}

STANDARD int pthread_kill(unsigned long thread, int number)
{
	return thread ? send_from_caller(number, SI_USER, (union sigval){ 0 }, thread) : ESRCH;
}

STANDARD int pthread_sigqueue(unsigned long thread, int number, union sigval value)
{
	return thread ? send_from_caller(number, SI_QUEUE, value, thread) : ESRCH;
}

/* Runs the handler of SIGABRT, if there is one, whatever the mask. */
static void raise_abort(void)
{
	struct sigaction action;

	__bp_change_action(SIGABRT, NULL, &action);
	if (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN) {
		change_one(SIG_UNBLOCK, SIGABRT);
		send_to_self(SIGABRT);
	}
}

const struct posix_signals __bp_posix_signals = { set_handler, send_to_self, send_to_program, raise_abort };
