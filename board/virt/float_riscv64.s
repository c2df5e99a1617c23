//go:build tamago

#include "go_asm.h"
#include "textflag.h"
#include "instructions.h"

TEXT ·disownFloatStatus(SB),NOSPLIT|NOFRAME,$0-8
	MOV	$·state(SB), T1
	MOV	switchState_floatOwner(T1), T2
	CSRRS	ZERO, FCSR, T0
	MOV	T0, context_FCSR(T2)
	MOV	heir+0(FP), T0
	MOV	T0, switchState_floatOwner(T1)
	RET
