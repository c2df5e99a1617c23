/* The checker's lock; see check.h. A lock of the kernel's would show in the program's schedule, traces and reports. */
#include "check.h"

enum { HELD_ALREADY = 1 };

static int taken __attribute__((aligned(64)));
static __thread char is_holder;

/* Takes the lock. A waiter lets interrupts in, so that the machine can be stopped even if the holder has faulted. */
unsigned long __bp_lock_checker(void)
{
	if (is_holder)
		return HELD_ALREADY;
	for (;;) {
		unsigned long status;
		int was_taken;

		__asm__ volatile("csrrc %0, sstatus, %1" : "=r"(status) : "i"(INTERRUPTS_ON) : "memory");
		__asm__ volatile("amoswap.w.aq %0, %2, %1" : "=r"(was_taken), "+A"(taken) : "r"(1) : "memory");
		if (!was_taken) {
			is_holder = 1;
			return status & INTERRUPTS_ON;
		}
		__asm__ volatile("csrs sstatus, %0" : : "r"(status & INTERRUPTS_ON) : "memory");
		while (*(volatile int *)&taken)
			;
	}
}

/* Releases the lock. */
void __bp_unlock_checker(unsigned long interrupts)
{
	if (interrupts == HELD_ALREADY)
		return;
	is_holder = 0;
	__asm__ volatile("fence rw, w\n\tsw zero, %0\n\tcsrs sstatus, %1" : "=m"(taken) : "r"(interrupts) : "memory");
}
