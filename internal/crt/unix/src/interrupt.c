/*
 * The handlers of interrupts and faults.
 *
 * An interrupt's handler runs on the task's own stack, where Linux has saved all its registers, and
 * enters the kernel from there. It does so only if the task is in the executable's own code, for a
 * library may hold a lock or be halfway through a change. A task in a library is asked
 * to give way at its next call of one, and is interrupted again until it has.
 *
 * The exception is a system call that has blocked. It is handed to a helper
 * thread, so a call that this library does not know of holds up its SBC for one time slice at most.
 */
#include "system.h"
#include <linux/futex.h>
#include <string.h>

#define RETRY (250 * 1000L) /* nanoseconds */

enum timer { ALARM, RETRY_TIMER };

__thread int __bp_in_library, __bp_must_give_way, __bp_holds_glibc;
__thread bool __bp_in_interrupt;
static int retry_timers[MAX_SBCS];

extern const char __executable_start[], __etext[], __start___bp_library_code[], __stop___bp_library_code[];

static bool within(unsigned long pc, const char *begin, const char *end)
{
	return pc >= (unsigned long)begin && pc < (unsigned long)end;
}

bool __bp_in_kernel(const ucontext_t *context)
{
	return is_kernel_stack(SP_OF(context)) || within(PC_OF(context), __bp_switch_begin, __bp_switch_end);
}

static bool may_preempt(const ucontext_t *context)
{
	unsigned long pc = PC_OF(context);

	return within(pc, __executable_start, __etext) && !within(pc, __start___bp_library_code, __stop___bp_library_code) &&
	       !is_in_linkage_table(context) && __bp_in_library == 1 /* this handler */ && !__bp_in_signal_handler(context);
}

static int create_timer(enum timer which)
{
	struct sigevent event = { .sigev_notify = SIGEV_THREAD_ID, .sigev_signo = INTERRUPT_SIGNAL, .sigev_value.sival_int = which };
	int timer;

	event._sigev_un._tid = gettid();
	if (syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &timer) != 0)
		__bp_refuse("an SBC cannot have its timer: %s", strerror(errno));
	return timer;
}

void __bp_create_timers(int sbc)
{
	__bp_machine.__sbc[sbc].__alarm = create_timer(ALARM);
	retry_timers[sbc] = create_timer(RETRY_TIMER);
}

static void ask_to_give_way(void)
{
	syscall(SYS_timer_settime, retry_timers[SBC_WORD(SBC_NUMBER)], 0, &(struct itimerspec){ .it_value.tv_nsec = RETRY }, NULL);
	__bp_must_give_way = 1;
}

void __bp_allow_abort_later(void)
{
	BARRIER();
	if (--__bp_self->__abort_defer_depth == 0 && __bp_self->__abort_pending) {
		__atomic_or_fetch(&__bp_machine.__sbc[SBC_WORD(SBC_NUMBER)].__pending, PENDING_NOTICED, __ATOMIC_SEQ_CST);
		ask_to_give_way();
	}
}

/* Leaves the task's registers where a report finds them. */
static struct __bp_context *note_registers(const ucontext_t *context)
{
	struct __bp_context *task = (struct __bp_context *)SBC_WORD(SBC_CONTEXT);

	copy_registers(task->__f, context);
	task->__trapped = 1;
	return task;
}

/* Whether a system call may block for long, and means the same on any thread. */
static bool can_delegate(const struct system_call *call)
{
	switch (call->number) {
	case SYS_futex:
		if (__bp_holds_glibc)
			return false;
		return (call->arguments[1] & FUTEX_CMD_MASK) == FUTEX_WAIT || (call->arguments[1] & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET;
	case SYS_read: case SYS_readv: case SYS_recvfrom: case SYS_recvmsg: case SYS_recvmmsg:
	case SYS_write: case SYS_writev: case SYS_sendto: case SYS_sendmsg: case SYS_sendmmsg: case SYS_sendfile: case SYS_splice:
	case SYS_accept: case SYS_accept4: case SYS_connect: case SYS_open: case SYS_openat:
	case SYS_wait4: case SYS_waitid: case SYS_flock: case SYS_fcntl: case SYS_mq_timedsend: case SYS_mq_timedreceive:
		return true;
	}
	return false;
}

/* One that waits for a library's lock must not be aborted: it may hold others, and would swallow a wake-up. */
static void wait_as_task(ucontext_t *context, const struct system_call *call)
{
	bool for_lock = call->number == SYS_futex;

	if (for_lock && __bp_await_stream((const void *)call->arguments[0]))
		return;
	if (for_lock)
		defer_abort();
	complete_call(context, __bp_delegate(call));
	if (for_lock)
		__bp_allow_abort_later();
}

static void interrupt_task(struct __bp_unix_sbc *sbc, ucontext_t *context, bool nested)
{
	struct system_call call;
	bool preempt = !nested && may_preempt(context);
	bool blocked = !preempt && !nested && is_restarting(context, &call) && can_delegate(&call);

	if (!nested && LOAD(&__bp_machine.__stopping))
		preempt = true; /* for good, so wherever it is */
	if (!preempt && !blocked) {
		ask_to_give_way();
		return;
	}
	__bp_adopt_mask(sbc->__number, __bp_mask_version(sbc->__number), context);
	struct __bp_context *task = note_registers(context);
	unsigned long handlers_mask;
	syscall(SYS_rt_sigprocmask, SIG_SETMASK, &context->uc_sigmask, &handlers_mask, sizeof handlers_mask);
	if (!preempt)
		wait_as_task(context, &call);
	else
		for (__bp_must_give_way = 0; LOAD(&sbc->__pending);)
			__bp_enter_interrupted();
	syscall(SYS_rt_sigprocmask, SIG_SETMASK, &handlers_mask, NULL, sizeof handlers_mask);
	task->__trapped = 0;
}

static void take_interrupt(int number, const siginfo_t *info, ucontext_t *context, bool nested)
{
	struct __bp_unix_sbc *sbc = &__bp_machine.__sbc[number];
	unsigned long mask_version = __bp_mask_version(number);

	if (info->si_code == SI_TIMER && info->si_value.sival_int == ALARM)
		__atomic_or_fetch(&sbc->__pending, PENDING_ALARM, __ATOMIC_SEQ_CST);
	if (number == 0 && __bp_link && LOAD(&__bp_link->__signalled))
		__atomic_or_fetch(&sbc->__pending, PENDING_ANSWER, __ATOMIC_SEQ_CST);
	if (within(PC_OF(context), __bp_resume, __bp_resume_end))
		PC_OF(context) = (unsigned long)__bp_interrupted;
	else if (!__bp_in_kernel(context) && LOAD(&sbc->__pending))
		interrupt_task(sbc, context, nested);
	__bp_adopt_mask(number, mask_version, context);
}

/* It blocks signals, except while other tasks run. So it is itself interrupted only on its way into and out of the kernel. */
LIBRARY_CODE void __bp_on_interrupt(int signal, siginfo_t *info, void *context)
{
	bool nested = __bp_in_interrupt;

	(void)signal;
	__bp_in_interrupt = true;
	__bp_in_library++; /* which also keeps the handler's own calls from giving way */
	BARRIER();
	int saved = errno, number = __bp_this_sbc();
	if (number >= 0)
		take_interrupt(number, info, context, nested);
	errno = saved;
	BARRIER();
	__bp_in_library--;
	__bp_in_interrupt = nested;
}

/* A signal that another program sent is no fault, and nor is one in a thread that is no SBC. */
static void on_fault(int signal, siginfo_t *info, void *argument)
{
	ucontext_t *context = argument;
	int number = __bp_this_sbc();
	bool called_abort = signal == SIGABRT && info->si_code == SI_TKILL && info->si_pid == getpid();

	if (number < 0 || (info->si_code <= 0 && !called_abort)) {
		__sigaction(signal, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
		syscall(SYS_tkill, gettid(), signal);
		return;
	}
	struct __bp_unix_sbc *sbc = &__bp_machine.__sbc[number];
	sbc->__cause = signal | (PAGE_ERROR_OF(context) & 0xffff) << 16 | (unsigned long)(unsigned)info->si_code << 32;
	sbc->__address = called_abort ? 0 : (unsigned long)info->si_addr;
	if (__bp_in_kernel(context))
		__bp_call_go(__bp_go_HaltOnFault, number, 0, 0);
	unsigned long low = __bp_machine.__stacks[__bp_self ? __bp_self->__self % MAX_TASKS : 0].__low;
	if (signal == SIGSEGV && info->si_code == SI_KERNEL && SP_OF(context) - low < SIGNAL_ROOM)
		sbc->__address = low - 1; /* an interrupt's frame did not fit */
	note_registers(context);
	resume_at_fault(context);
}

void __bp_catch_signals(void)
{
	static const int faults[] = { SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT };
	struct sigaction fault = { .sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK };
	struct sigaction interrupt = { .sa_sigaction = __bp_interrupt_entry, .sa_flags = SA_SIGINFO | SA_RESTART };

	sigfillset(&fault.sa_mask);
	sigfillset(&interrupt.sa_mask);
	for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
		__sigaction(faults[i], &fault, NULL);
		sigdelset(&interrupt.sa_mask, faults[i]);
	}
	__sigaction(INTERRUPT_SIGNAL, &interrupt, NULL);
}

void __assert_fail(const char *expression, const char *file, unsigned line, const char *function) __attribute__((noreturn));
STANDARD void __assert_fail(const char *expression, const char *file, unsigned line, const char *function)
{
	if (in_task())
		__bp_fail(__BP_ERR_ASSERT, (long)expression, 0, 0);
	fprintf(stderr, "%s:%u: %s: assertion failed: %s\n", file, line, function, expression);
	__builtin_abort();
}
