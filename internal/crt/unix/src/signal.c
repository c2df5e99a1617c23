/*
 * The program's own signals. They behave as if it had one thread, which is main:
 * there is one signal mask, and a handler cuts short only main's waits, and any pause.
 */
#include "system.h"
#include <sched.h>
#include <string.h>

bool __bp_has_handlers, __bp_main_waits;

/* What the program has asked for, where the real handler is run_handler. */
static struct sigaction actions[NSIG];

/* Counts the handlers that have run, and in its upper half those without SA_RESTART. */
static unsigned long handled;
#define WITHOUT_RESTART (1UL << 32)

/* Signals that landed in the kernel while main waited. A handler may longjmp, so it must run in a task. */
static unsigned long for_main;
static siginfo_t infos_for_main[NSIG];

/* The innermost handler on this stack. One that was left by longjmp leaves these behind. */
static __thread unsigned long handler_frame;
static __thread int handler_signal;

/* The program's mask, as Linux has one. Each SBC takes up a new version in a signal's handler. */
static unsigned long mask, mask_version, adopted[MAX_SBCS];

static unsigned long bit(int signal)
{
	return 1UL << (signal - 1);
}

unsigned long __bp_signals_seen(void)
{
	return LOAD(&handled);
}

bool __bp_interrupts(enum interruption interruption, unsigned long seen)
{
	if (interruption == UNLESS_RESTARTING)
		return LOAD(&handled) / WITHOUT_RESTART != seen / WITHOUT_RESTART;
	return interruption != NO_SIGNAL && LOAD(&handled) != seen;
}

bool __bp_has_signals_for_main(void)
{
	return LOAD(&for_main);
}

void __bp_take_signals_for_main(void)
{
	for (int signal = 1; signal < NSIG && LOAD(&for_main); signal++)
		if (__atomic_fetch_and(&for_main, ~bit(signal), __ATOMIC_SEQ_CST) & bit(signal))
			syscall(SYS_rt_tgsigqueueinfo, getpid(), gettid(), signal, &infos_for_main[signal]);
}

/* Returns false if main does not wait after all. */
static bool leave_for_main(int signal, const siginfo_t *info)
{
	infos_for_main[signal] = *info;
	__atomic_or_fetch(&for_main, bit(signal), __ATOMIC_SEQ_CST);
	if (!LOAD(&__bp_main_waits))
		return !(__atomic_fetch_and(&for_main, ~bit(signal), __ATOMIC_SEQ_CST) & bit(signal));
	__bp_nudge_poller();
	return true;
}

/* A handler may have interrupted a library, so it is not preempted. */
bool __bp_in_signal_handler(const ucontext_t *context)
{
	return SP_OF(context) < handler_frame && sigismember(&context->uc_sigmask, handler_signal);
}

unsigned long __bp_mask_version(int sbc)
{
	return adopted[sbc];
}

void __bp_adopt_mask(int sbc, unsigned long version, ucontext_t *context)
{
	unsigned long latest = LOAD(&mask_version);

	if (latest == version)
		return;
	unsigned long wanted = LOAD(&mask);
	if (__bp_in_signal_handler(context))
		wanted |= bit(handler_signal);
	*(unsigned long *)&context->uc_sigmask = wanted;
	syscall(SYS_rt_sigprocmask, SIG_BLOCK, &wanted, NULL, sizeof mask);
	STORE(&adopted[sbc], latest);
}

static void mask_interrupts(int how)
{
	syscall(SYS_rt_sigprocmask, how, &(unsigned long){ bit(INTERRUPT_SIGNAL) }, NULL, sizeof mask);
}

static bool is_from_this_thread(int signal, const siginfo_t *info)
{
	return info->si_code == SI_TKILL || signal == SIGPIPE || signal == SIGSEGV || signal == SIGBUS || signal == SIGFPE || signal == SIGILL;
}

/* Interrupts are blocked here, except while the program's own handler runs. */
static void run_handler(int signal, siginfo_t *info, void *context)
{
	struct __bp_local *self = __bp_self;
	unsigned long outer_frame = handler_frame;
	int outer_signal = handler_signal;

	handler_signal = signal;
	handler_frame = (unsigned long)__builtin_frame_address(0);
	struct sigaction action = actions[signal];
	int sbc = __bp_this_sbc();
	if (sbc >= 0 && __bp_in_kernel(context)) /* perhaps already on a task's stack */
		__bp_self = NULL;
	unsigned long version = sbc < 0 ? 0 : __bp_mask_version(sbc);
	if (in_task() || __bp_forked || is_from_this_thread(signal, info) || !leave_for_main(signal, info)) {
		if (action.sa_flags & SA_RESETHAND)
			__sigaction(signal, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
		int in_library = __bp_in_library, in_interrupt = __bp_in_interrupt;
		__bp_in_library = __bp_in_interrupt = 0; /* as they must be after a longjmp */
		if (sbc >= 0)
			mask_interrupts(SIG_UNBLOCK);
		action.sa_sigaction(signal, info, context);
		mask_interrupts(SIG_BLOCK);
		__bp_in_library = in_library;
		__bp_in_interrupt = in_interrupt;
		ADD(&handled, action.sa_flags & SA_RESTART ? 1 : 1 + WITHOUT_RESTART);
		__bp_nudge_poller();
	}
	__bp_self = self;
	handler_frame = outer_frame;
	handler_signal = outer_signal;
	if (sbc >= 0)
		__bp_adopt_mask(sbc, version, context);
}

static int set_action(int signal, const struct sigaction *wanted, struct sigaction *old)
{
	struct sigaction real, before, replaced;

	if (signal <= 0 || signal >= NSIG || __bp_forked || LOAD(&__bp_machine.__stopping) || !__bp_machine.__sbcs)
		return __sigaction(signal, wanted, old);
	if (signal == INTERRUPT_SIGNAL && wanted) {
		errno = EINVAL;
		return -1;
	}
	replaced = actions[signal];
	if (wanted) {
		real = *wanted;
		if (wanted->sa_handler != SIG_DFL && wanted->sa_handler != SIG_IGN) {
			actions[signal] = *wanted;
			real.sa_sigaction = run_handler;
			real.sa_flags = (real.sa_flags | SA_SIGINFO) & ~SA_RESETHAND;
			sigaddset(&real.sa_mask, INTERRUPT_SIGNAL);
			STORE(&__bp_has_handlers, true);
		}
	}
	if (__sigaction(signal, wanted ? &real : NULL, &before) != 0)
		return -1;
	if (before.sa_handler == __bp_on_sigint)
		before = (struct sigaction){ .sa_handler = SIG_DFL };
	if (old)
		*old = before.sa_sigaction == run_handler ? replaced : before;
	return 0;
}

STANDARD int sigaction(int signal, const struct sigaction *restrict wanted, struct sigaction *restrict old)
{
	return set_action(signal, wanted, old);
}

static sighandler_t set_handler(int signal, sighandler_t handler, int flags)
{
	struct sigaction old;

	return set_action(signal, &(struct sigaction){ .sa_handler = handler, .sa_flags = flags }, &old) == 0 ? old.sa_handler : SIG_ERR;
}

STANDARD sighandler_t signal(int number, sighandler_t handler)
{
	return set_handler(number, handler, SA_RESTART);
}

/* What signal is under a strict -std. */
STANDARD sighandler_t __sysv_signal(int number, sighandler_t handler)
{
	return set_handler(number, handler, SA_RESETHAND | SA_NODEFER);
}

/* Makes this thread's mask that of every SBC, and waits until it is. */
static void publish_mask(unsigned long own)
{
	struct __bp_unix_machine *m = &__bp_machine;

	STORE(&mask, own);
	unsigned long version = ADD(&mask_version, 1);
	STORE(&adopted[SBC_WORD(SBC_NUMBER)], version);
	for (unsigned sbc = 0; sbc < m->__sbcs; sbc++)
		while (LOAD(&adopted[sbc]) < version) {
			syscall(SYS_tgkill, m->__process, LOAD(&m->__sbc[sbc].__thread_id), INTERRUPT_SIGNAL);
			sched_yield();
		}
}

int __bp_set_mask(int how, const sigset_t *set, sigset_t *old)
{
	unsigned long wanted = set ? *(const unsigned long *)set : 0, before, after;

	if (old)
		sigemptyset(old);
	wanted &= ~(bit(__SIGRTMIN) | bit(__SIGRTMIN + 1)); /* glibc's own */
	if (!in_task())
		return syscall(SYS_rt_sigprocmask, how, set ? &wanted : NULL, old, sizeof mask) == 0 ? 0 : errno;
	wanted &= ~bit(INTERRUPT_SIGNAL);
	syscall(SYS_rt_sigprocmask, SIG_BLOCK, NULL, &before, sizeof mask);
	if (old)
		*(unsigned long *)old = before;
	if (!set)
		return 0;
	if (how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK)
		return EINVAL;
	after = how == SIG_BLOCK ? before | wanted : how == SIG_UNBLOCK ? before & ~wanted : wanted;
	bool in_handler = (unsigned long)__builtin_frame_address(0) < handler_frame && before & bit(handler_signal);
	/* This thread is first both ways: a signal that it unblocks has been handled when the call returns. */
	syscall(SYS_rt_sigprocmask, SIG_SETMASK, &after, NULL, sizeof mask);
	if (!in_handler) /* whose mask lasts only until it returns */
		publish_mask(after);
	return 0;
}

STANDARD int pthread_sigmask(int how, const sigset_t *restrict set, sigset_t *restrict old)
{
	return __bp_set_mask(how, set, old);
}

STANDARD int sigprocmask(int how, const sigset_t *restrict set, sigset_t *restrict old)
{
	int error = __bp_set_mask(how, set, old);

	if (error)
		errno = error;
	return error ? -1 : 0;
}

void __bp_block_signals(void)
{
	syscall(SYS_rt_sigprocmask, SIG_SETMASK, &(unsigned long){ ~0UL }, NULL, sizeof mask);
}
