/*
 * The checker's one lock. A lock of the kernel's would show in the program's schedule, traces and reports.
 * Its holder has interrupts off, so it is not preempted, aborted or alerted, and must make no kernel call. It may take the lock again.
 */
#ifndef GUARD_H
#define GUARD_H

enum { INTERRUPTS_ON = 1 << 1 }; /* in sstatus */
enum { HELD_ALREADY = 1 };

extern int __bp_checker_is_locked;
extern __thread char __bp_holds_checker;

/* Takes the lock, and returns the argument for unlock_checker. A waiter lets interrupts in, so that the machine can be stopped even if the holder has faulted. */
static inline unsigned long lock_checker(void)
{
	if (__bp_holds_checker)
		return HELD_ALREADY;
	for (;;) {
		unsigned long status;
		int was_taken;

		__asm__ volatile("csrrc %0, sstatus, %1" : "=r"(status) : "i"(INTERRUPTS_ON) : "memory");
		__asm__ volatile("amoswap.w.aq %0, %2, %1" : "=r"(was_taken), "+A"(__bp_checker_is_locked) : "r"(1) : "memory");
		if (!was_taken) {
			__bp_holds_checker = 1;
			return status & INTERRUPTS_ON;
		}
		__asm__ volatile("csrs sstatus, %0" : : "r"(status & INTERRUPTS_ON) : "memory");
		while (*(volatile int *)&__bp_checker_is_locked)
			;
	}
}

/* Releases the lock. */
static inline void unlock_checker(unsigned long interrupts)
{
	if (interrupts == HELD_ALREADY)
		return;
	__bp_holds_checker = 0;
	__asm__ volatile("fence rw, w\n\tsw zero, %0\n\tcsrs sstatus, %1" : "=m"(__bp_checker_is_locked) : "r"(interrupts) : "memory");
}

#endif
