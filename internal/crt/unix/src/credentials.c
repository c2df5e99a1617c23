/*
 * setuid and its like. glibc has every thread make the change in a signal's handler, and then waits for a
 * mark in that thread's control block. So an SBC runs the handler with its own block, not its task's.
 */
#include "system.h"
#include <dlfcn.h>

#define CREDENTIALS_SIGNAL (__SIGRTMIN + 1)

static struct kernel_sigaction glibc_action;

static void change_credentials(int signal, siginfo_t *info, void *context)
{
	unsigned long task = current_thread_pointer();
	int sbc = __bp_this_sbc();

	if (sbc >= 0)
		borrow_thread_pointer(__bp_first_thread_pointers[sbc]);
	glibc_action.handler(signal, info, context);
	borrow_thread_pointer(task);
}

void __bp_catch_credential_changes(void)
{
	if (syscall(SYS_rt_sigaction, CREDENTIALS_SIGNAL, NULL, &glibc_action, _NSIG / 8) != 0 || !(glibc_action.flags & SA_SIGINFO))
		return;
	struct kernel_sigaction own = { change_credentials, glibc_action.flags, glibc_action.restorer, ~0UL };
	syscall(SYS_rt_sigaction, CREDENTIALS_SIGNAL, &own, NULL, _NSIG / 8);
}

/* glibc keeps threads from being made meanwhile. Each of these functions has up to three arguments, all in registers. */
static int call_glibc(const char *name, long a, long b, long c)
{
	int (*function)(long, long, long) = dlsym(RTLD_NEXT, name);

	__bp_holds_glibc++;
	int result = function(a, b, c);
	__bp_holds_glibc--;
	return result;
}

#define WRAP(name) \
	int __bp_##name(long, long, long) __asm__(#name); \
	STANDARD int __bp_##name(long a, long b, long c) { return call_glibc(#name, a, b, c); }

WRAP(setuid) WRAP(seteuid) WRAP(setreuid) WRAP(setresuid)
WRAP(setgid) WRAP(setegid) WRAP(setregid) WRAP(setresgid)
WRAP(setgroups) WRAP(initgroups)
