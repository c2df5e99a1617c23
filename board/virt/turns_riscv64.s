//go:build tamago

#include "go_asm.h"
#include "textflag.h"
#include "instructions.h"

TEXT ·readCycle(SB),NOSPLIT|NOFRAME,$0-8
	RDCYCLE	T0
	MOV	T0, ret+0(FP)
	RET

// QEMU counts from the moment of the write, by the difference from the clock's
// value then. So this works that value out, four instructions ahead.
TEXT ·setTimerIn(SB),NOSPLIT|NOFRAME,$0-16
	MOV	ticks+0(FP), T1
	MOV	$const_tick, T2
	MOV	$(4*const_qemuInstruction), T3
	RDCYCLE	T0
	ADD	T0, T3
	DIVU	T2, T3, T0
	ADD	T1, T0
	CSRRW	T0, STIMECMP, ZERO
	MOV	T3, from+8(FP)
	RET

TEXT ·spinAddress(SB),NOSPLIT|NOFRAME,$0-8
	MOV	$spin<>(SB), T0
	MOV	T0, ret+0(FP)
	RET

TEXT spin<>(SB),NOSPLIT|NOFRAME,$0
again:
	JMP	again

TEXT ·park(SB),NOSPLIT|NOFRAME,$0-8
	MOV	parked+0(FP), T0
	MOV	$1, T1
	MOVW	T1, (T0)
	WFI
	MOVW	ZERO, (T0)
	RET

TEXT ·yieldHart(SB),NOSPLIT|NOFRAME,$0
	CSRRS	$const_ipiBit, SIP, ZERO
	WFI
	CSRRC	$const_ipiBit, SIP, ZERO
	RET
