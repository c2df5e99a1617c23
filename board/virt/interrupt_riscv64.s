//go:build tamago

#include "go_asm.h"
#include "textflag.h"

TEXT ·readTime(SB),NOSPLIT|NOFRAME,$0-8
	RDTIME	T0
	MOV	T0, ret+0(FP)
	RET

TEXT ·setTimer(SB),NOSPLIT|NOFRAME,$0-8
	MOV	ticks+0(FP), T0
	CSRRW	T0, STIMECMP, ZERO
	RET

TEXT ·disableInterrupts(SB),NOSPLIT|NOFRAME,$0
	CSRRC	$const_enabledBit, SSTATUS, ZERO
	RET

TEXT ·enableInterrupts(SB),NOSPLIT|NOFRAME,$0
	CSRRS	$const_enabledBit, SSTATUS, ZERO
	RET

TEXT ·listen(SB),NOSPLIT|NOFRAME,$0-8
	MOV	bits+0(FP), T0
	CSRRW	T0, SIE, ZERO
	RET

// The fence keeps the clearing ahead of the look at the tables, or it could erase a later IPI.
TEXT ·takeIPI(SB),NOSPLIT|NOFRAME,$0-8
	CSRRC	$const_ipiBit, SIP, T0
	FENCE
	MOV	T0, pending+0(FP)
	RET
