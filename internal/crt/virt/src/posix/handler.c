/* The call of a signal's handler, and what reports say of signals. */
#include "deliver.h"
#include <stdio.h>
#include <string.h>

int __bp_is_on_stack(const stack_t *stack)
{
	return (size_t)((char *)__builtin_frame_address(0) - (char *)stack->ss_sp) < stack->ss_size;
}

/* Calls handler(number, info, context) with the stack pointer at top. */
void __bp_call_on_stack(int number, siginfo_t *info, void *context, void (*handler)(int, siginfo_t *, void *), void *top);

__attribute__((naked)) void __bp_call_on_stack(int number __attribute__((unused)), siginfo_t *info __attribute__((unused)),
					       void *context __attribute__((unused)),
					       void (*handler)(int, siginfo_t *, void *) __attribute__((unused)), void *top __attribute__((unused)))
{
	__asm__("	addi sp, sp, -16\n"
		"	sd ra, 8(sp)\n"
		"	sd s0, 0(sp)\n"
		"	addi s0, sp, 16\n"
		".cfi_def_cfa s0, 0\n"
		".cfi_offset ra, -8\n"
		".cfi_offset s0, -16\n"
		"	andi sp, a4, -16\n"
		"	jalr a3\n"
		"	addi sp, s0, -16\n"
		"	ld ra, 8(sp)\n"
		"	ld s0, 0(sp)\n"
		"	addi sp, sp, 16\n"
		"	ret");
}

/* A handler of one argument takes no harm from three. */
void __bp_call_handler(const struct sigaction *action, siginfo_t *info, sigset_t *mask_after, const stack_t *alternate)
{
	if ((action->sa_flags & SA_ONSTACK) && alternate->ss_size && !__bp_is_on_stack(alternate))
		__bp_call_on_stack(info->si_signo, info, mask_after, action->sa_sigaction, (char *)alternate->ss_sp + alternate->ss_size);
	else
		action->sa_sigaction(info->si_signo, info, mask_after);
}

/* A trace keeps the address of a wait's text, so each is a constant. The signal's name is its tail. */
#define LEAD "waits for the signal "
#define TEXT(signal) [signal] = LEAD #signal

static const char *const texts[SIGRTMIN + 1] = {
	TEXT(SIGHUP), TEXT(SIGINT), TEXT(SIGQUIT), TEXT(SIGILL), TEXT(SIGTRAP), TEXT(SIGABRT), TEXT(SIGEMT), TEXT(SIGFPE),
	TEXT(SIGKILL), TEXT(SIGBUS), TEXT(SIGSEGV), TEXT(SIGSYS), TEXT(SIGPIPE), TEXT(SIGALRM), TEXT(SIGTERM), TEXT(SIGURG),
	TEXT(SIGSTOP), TEXT(SIGTSTP), TEXT(SIGCONT), TEXT(SIGCHLD), TEXT(SIGTTIN), TEXT(SIGTTOU), TEXT(SIGIO), TEXT(SIGXCPU),
	TEXT(SIGXFSZ), TEXT(SIGVTALRM), TEXT(SIGPROF), TEXT(SIGWINCH), TEXT(SIGLOST), TEXT(SIGUSR1), TEXT(SIGUSR2), TEXT(SIGRTMIN),
};

const char *__bp_wait_for_signal_text(sigset_t set)
{
	int is_one = set && !(set & (set - 1));

	return is_one && set <= only(SIGRTMIN) ? texts[__builtin_ctzl(set)] : "waits for a signal";
}

void __bp_die_of(int number)
{
	if (number > SIGRTMIN)
		__bp_failf("a signal with no handler was raised: SIGRTMIN+%d", number - SIGRTMIN);
	__bp_failf("a signal with no handler was raised: %s", texts[number] + sizeof LEAD - 1);
}

STANDARD void psiginfo(const siginfo_t *info, const char *prefix)
{
	int has_prefix = prefix && *prefix;

	fprintf(stderr, "%s%s%s\n", has_prefix ? prefix : "", has_prefix ? ": " : "", strsignal(info->si_signo));
}
