//go:build tamago

#include "go_asm.h"
#include "textflag.h"
#include "instructions.h"
#include "registers.h"

// The switch between the kernel and a task. Neither Go nor a program uses gp
// (X3), so it is free to hold the address at which runTask leaves the kernel.

// RETURN makes runTask return the reason in a register. T1 points at state.
#define RETURN(why) \
	MOV	switchState_kernelSP(T1), X2; \
	MOV	switchState_kernelG(T1), g; \
	MOV	why, 16(X2); \
	MOV	switchState_kernelRA(T1), X1; \
	RET

TEXT ·setVector(SB),NOSPLIT|NOFRAME,$0-8
	MOV	$·state(SB), T1
	MOV	g, switchState_kernelG(T1)		// the main goroutine, which runs the kernel
	MOV	first+0(FP), T0
	MOV	T0, switchState_task(T1)
	MOV	T0, switchState_floatOwner(T1)
	MOV	$gate<>(SB), T0
	MOV	T0, switchState_gate(T1)
	MOV	$runtime·etext(SB), T0
	MOV	T0, switchState_textEnd(T1)
	MOV	$vector<>(SB), T0
	CSRRW	T0, STVEC, ZERO
	RET
#include "padding.h"

TEXT ·runTask(SB),NOSPLIT|NOFRAME,$0-16
	MOV	c+0(FP), T0
	MOV	$·state(SB), T1
	MOV	X2, switchState_kernelSP(T1)
	MOV	X1, switchState_kernelRA(T1)

	MOV	T0, switchState_task(T1)

	// An interrupt before this test is seen by it. One after it redirects gp.
	MOV	X(0)(T0), X3
	MOV	switchState_interrupted(T1), T3		// and floatStatus
	MOV	context_Trapped(T0), T4
	OR	T4, T3
	BNEZ	T3, unusual
plain:
	LOAD_X(X2, 2)
	LOAD_X(TP, 4)
	LOAD_X(X8, 8)
	LOAD_X(X10, 10)
	LOAD_X(X11, 11)
	LOAD_X(X12, 12)
	JMP	(X3)

unusual:
	// The kernel does no floating point, so fcsr changes only with the task.
	MOVW	switchState_floatStatus(T1), T5
	BEQZ	T5, swapped
	MOV	switchState_floatOwner(T1), T2
	BEQ	T0, T2, swapped
	MOV	T0, switchState_floatOwner(T1)
	MOV	context_FCSR(T0), T5
	CSRRW	T5, FCSR, T5
	MOV	T5, context_FCSR(T2)
swapped:
	MOVW	switchState_interrupted(T1), T3
	BNEZ	T3, pending
	BEQZ	T4, plain

	// It was stopped by a trap.
	CSRRC	$const_enabledBit, SSTATUS, ZERO
	MOVW	switchState_interrupted(T1), T2
	BNEZ	T2, pending
	MOV	ZERO, context_Trapped(T0)
	SCD	ZERO, (T0), T2		// the same word: drops any reservation, which the task's own sc must not inherit
	MOV	X(0)(T0), T2
	CSRRW	T2, SEPC, ZERO
	MOV	$(1<<8 | const_wasEnabledBit), T2	// to supervisor mode, with interrupts on
	CSRRS	T2, SSTATUS, ZERO
	EACH_F(LOAD_F)
	EACH_X(LOAD_X)
	LOAD_X(T0, 5)
	SRET

pending:
	MOV	$const_whyInterrupt, T0
	MOV	T0, ret+8(FP)
	RET

// A kernel call jumps here. Tuning replaces its last two instructions by a direct jump.
TEXT gate<>(SB),NOSPLIT|NOFRAME,$0
	PCALIGN	$128
	MOV	$·state(SB), T1
	MOV	switchState_task(T1), T0
	SAVE_X(X1, 0)
	SAVE_X(X2, 2)
	SAVE_X(TP, 4)
	SAVE_X(X8, 8)
	SAVE_X(X10, 10)
	SAVE_X(X11, 11)
	SAVE_X(X12, 12)
	SAVE_X(X13, 13)
	SAVE_X(X14, 14)
	SAVE_X(X15, 15)
	SAVE_X(X17, 17)
	RETURN(ZERO)		// board.Call

// runTask lands here, not in the task, if it was interrupted on its way out.
TEXT diverted<>(SB),NOSPLIT|NOFRAME,$0
	MOV	$·state(SB), T1
	MOV	$const_whyInterrupt, T0
	RETURN(T0)

// Every interrupt and exception comes here, with interrupts off.
TEXT vector<>(SB),NOSPLIT|NOFRAME,$0
	PCALIGN	$8
	CSRRW	T0, SSCRATCH, ZERO
	MOV	$·state(SB), X3
	MOV	T1, switchState_scratch(X3)

	// A hart may remember that a stack's page was invalid after NewStack has made it
	// valid. So the first exception at an address there flushes the TLB and tries again.
	CSRRS	ZERO, SCAUSE, T0
	BLTZ	T0, classify
	CSRRS	ZERO, STVAL, T0
	MOV	$const_stackBase, T1
	BLTU	T0, T1, classify
	MOV	switchState_retried(X3), T1
	BEQ	T0, T1, classify
	MOV	T0, switchState_retried(X3)
	SFENCE_VMA
	MOV	switchState_scratch(X3), T1
	CSRRS	ZERO, SSCRATCH, T0
	SRET

classify:
	CSRRS	ZERO, SEPC, T0
	MOV	T0, switchState_pc(X3)
	MOV	switchState_textEnd(X3), T1
	BGEU	T0, T1, task
	SRL	$31, T0, T1		// the kernel's text starts at 1<<31
	BNEZ	T1, kernel

task:
	MOV	T0, T1
	MOV	switchState_task(X3), T0
	SAVE_X(T1, 0)
	CSRRS	ZERO, SSCRATCH, T1
	SAVE_X(T1, 5)
	MOV	switchState_scratch(X3), T1
	EACH_X(SAVE_X)
	EACH_F(SAVE_F)
	MOV	$1, T1
	MOV	T1, context_Trapped(T0)
	MOV	X3, T1
	CSRRS	ZERO, SCAUSE, T2
	BGEZ	T2, fault
	MOV	$1, T2
	MOVW	T2, switchState_interrupted(T1)
	MOV	$const_whyInterrupt, T0
	RETURN(T0)
fault:
	MOV	T2, switchState_cause(T1)
	CSRRS	ZERO, STVAL, T2
	MOV	T2, switchState_addr(T1)
	MOV	$const_whyFault, T0
	RETURN(T0)

kernel:
	CSRRS	ZERO, SCAUSE, T1
	BGEZ	T1, panic
	// Note it, and go on with interrupts off: the paper's critical section.
	MOV	$1, T1
	MOVW	T1, switchState_interrupted(X3)
	MOV	$const_wasEnabledBit, T0
	CSRRC	T0, SSTATUS, ZERO
	MOV	switchState_scratch(X3), T1
	CSRRS	ZERO, SSCRATCH, T0
	MOV	$diverted<>(SB), X3
	SRET
panic:
	MOV	T1, switchState_cause(X3)
	CSRRS	ZERO, STVAL, T1
	MOV	T1, switchState_addr(X3)
	MOV	switchState_raise(X3), T1
	BEQZ	T1, fatal
	// As a signal handler would: save ra, and seem to be called from the instruction.
	ADD	$-8, X2
	MOV	X1, (X2)
	MOV	T0, X1
	CSRRW	T1, SEPC, ZERO
	SRET
fatal:
	ADD	$2, T0, X1		// a return address inside the faulting instruction's function
	JMP	·kernelFault(SB)
