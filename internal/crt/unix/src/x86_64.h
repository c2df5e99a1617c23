/* What the run-time's C knows of the processor, and what it shares with x86_64.S. */
#ifndef X86_64_H
#define X86_64_H

#include "layout.h"

/* As board.Reason. */
#define REASON_INTERRUPT 1
#define REASON_FAULT 2

/* SIGURG. Few programs use it, and gdb passes it on in silence. */
#define INTERRUPT_SIGNAL 23

/* The bits of __bp_slow_switch. With either, a switch also keeps each task's floating-point modes. */
#define SLOW_NO_WRFSBASE 1
#define SLOW_FLOAT 2

#define LIBRARY_STUBS 2048
#define LIBRARY_STUB_SIZE 16

#ifndef __ASSEMBLER__
#include <asm/prctl.h>
#include <elf.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#define JUMP_SLOT R_X86_64_JUMP_SLOT
/* Where glibc keeps the thread's id in its control block. */
#define THREAD_ID_OFFSET 0x2d0

extern int __bp_slow_switch;
extern const char __bp_switch_begin[], __bp_switch_end[], __bp_resume[], __bp_resume_end[], __bp_interrupted[], __bp_trap[];
extern const char __bp_gate[], __bp_start[], __bp_run_task[], __bp_call_c[], __bp_relax[], __bp_library_stubs[];

void __bp_load_thread_pointer(unsigned long);
void __bp_enter_interrupted(void);
void __bp_interrupt_entry(int, siginfo_t *, void *), __bp_on_interrupt(int, siginfo_t *, void *);
long __bp_call_go(const void *function, long, long, long);
void *__bp_abandon_thread(void *);

static inline bool has_wrfsbase(void)
{
	return getauxval(AT_HWCAP2) & 2;
}

/* Makes this thread the SBC. */
static inline void become_sbc(struct __bp_unix_sbc *sbc)
{
	syscall(SYS_arch_prctl, ARCH_SET_GS, sbc);
}

/* The compiler takes __builtin_thread_pointer for a constant, and might read it too late. */
static inline unsigned long current_thread_pointer(void)
{
	return *(volatile unsigned long __seg_fs *)0;
}

/* Sets FS and leaves the SBC's note of it alone. */
static inline void borrow_thread_pointer(unsigned long pointer)
{
	syscall(SYS_arch_prctl, ARCH_SET_FS, pointer);
}

/* As Linux has it. */
struct kernel_sigaction {
	void (*handler)(int, siginfo_t *, void *);
	unsigned long flags, restorer, mask;
};

/* A word of this SBC's structure. */
#define SBC_WORD(offset) (*(volatile unsigned long __seg_gs *)(offset))

#define PC_OF(context) (((unsigned long *)(context)->uc_mcontext.gregs)[REG_RIP])
#define SP_OF(context) (((unsigned long *)(context)->uc_mcontext.gregs)[REG_RSP])
#define PAGE_ERROR_OF(context) ((context)->uc_mcontext.gregs[REG_ERR])

static inline void copy_registers(unsigned long to[REGISTERS], const ucontext_t *from)
{
	static const unsigned char by_dwarf_number[REGISTERS] = {
		REG_RAX, REG_RDX, REG_RCX, REG_RBX, REG_RSI, REG_RDI, REG_RBP, REG_RSP,
		REG_R8, REG_R9, REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15, REG_RIP,
	};

	for (int i = 0; i < REGISTERS; i++)
		to[i] = from->uc_mcontext.gregs[by_dwarf_number[i]];
}

/* Has the task enter the kernel with board.Fault when the signal's handler returns. */
static inline void resume_at_fault(ucontext_t *context)
{
	greg_t *r = context->uc_mcontext.gregs;

	r[REG_R11] = r[REG_RIP];
	r[REG_RBX] = REASON_FAULT;
	r[REG_RIP] = (greg_t)__bp_trap;
}

/* A library calls through the executable's own table too, if the program has taken the function's address. */
static inline bool is_in_linkage_table(const ucontext_t *context)
{
	const unsigned char *code = (const unsigned char *)PC_OF(context);

	return code[0] == 0xff && code[1] == 0x25; /* jmp *offset(%rip) */
}

struct system_call {
	long number, arguments[6];
};

/*
 * Reports whether the signal came during a system call that Linux will now begin again. It has then
 * moved the program counter back over the instruction, which had left its own end in rcx.
 */
static inline bool is_restarting(const ucontext_t *context, struct system_call *call)
{
	const greg_t *r = context->uc_mcontext.gregs;
	const unsigned char *code = (const unsigned char *)r[REG_RIP];

	*call = (struct system_call){ r[REG_RAX], { r[REG_RDI], r[REG_RSI], r[REG_RDX], r[REG_R10], r[REG_R8], r[REG_R9] } };
	return r[REG_RCX] == r[REG_RIP] + 2 && code[0] == 0x0f && code[1] == 0x05;
}

/* Makes that call return a result instead. */
static inline void complete_call(ucontext_t *context, long result)
{
	context->uc_mcontext.gregs[REG_RAX] = result;
	context->uc_mcontext.gregs[REG_RIP] += 2;
}

#endif
#endif
