//go:build tamago

#include "go_asm.h"
#include "textflag.h"
#include "instructions.h"
#include "registers.h"

TEXT ·setGoVector(SB),NOSPLIT|NOFRAME,$0
	MOV	$goVector<>(SB), T0
	CSRRW	T0, STVEC, T0
	MOV	T0, ·exceptionVector(SB)
	RET

// In a Go program every interrupt and exception comes here, with interrupts off. Go does not use gp (X3).
TEXT goVector<>(SB),NOSPLIT|NOFRAME,$0
	PCALIGN	$8
	CSRRS	ZERO, SCAUSE, X3
	BLTZ	X3, interrupt
	MOV	$·exceptionVector(SB), X3
	MOV	(X3), X3
	JMP	(X3)

interrupt:
	MOV	$·trapped(SB), X3
	MOV	T0, X(5)(X3)
	MOV	X3, T0
	EACH_X(SAVE_X)
	EACH_F(SAVE_F)
	CSRRS	ZERO, SEPC, T1
	SAVE_X(T1, 0)
	MOV	$1, T1
	MOV	T1, context_Trapped(T0)

	MOV	·handlerG(SB), g
	MOV	8(g), X2		// the top of its stack
	ADD	$-16, X2
	CALL	·handleInterrupt(SB)

	MOV	$·trapped(SB), T0
	LOAD_X(T1, 0)
	CSRRW	T1, SEPC, ZERO
	ADD	$context_FCSR, T0, T1
	SCD	ZERO, (T1), T1		// drops any reservation, which the interrupted code's sc must not inherit
	EACH_F(LOAD_F)
	EACH_X(LOAD_X)
	MOV	ZERO, context_Trapped(T0)
	LOAD_X(T0, 5)
	SRET

TEXT ·readPending(SB),NOSPLIT|NOFRAME,$0-8
	CSRRS	ZERO, SIP, T0
	MOV	T0, ret+0(FP)
	RET

TEXT ·holdInterrupts(SB),NOSPLIT|NOFRAME,$0-8
	CSRRC	$const_enabledBit, SSTATUS, T0
	AND	$const_enabledBit, T0
	MOV	T0, before+0(FP)
	RET

TEXT ·restoreInterrupts(SB),NOSPLIT|NOFRAME,$0-8
	MOV	before+0(FP), T0
	CSRRS	T0, SSTATUS, ZERO
	RET
