//go:build tamago

#include "textflag.h"

// The fences order each access against ordinary memory, so that the tables' writes are
// visible before an interrupt arrives. A lock alone would not order a device.

TEXT ·Load8(SB),NOSPLIT|NOFRAME,$0-9
	MOV	addr+0(FP), T0
	MOVBU	(T0), T0
	FENCE
	MOVB	T0, ret+8(FP)
	RET

TEXT ·Load32(SB),NOSPLIT|NOFRAME,$0-12
	MOV	addr+0(FP), T0
	FENCE
	MOVWU	(T0), T0
	FENCE
	MOVW	T0, ret+8(FP)
	RET

TEXT ·Store8(SB),NOSPLIT|NOFRAME,$0-9
	MOV	addr+0(FP), T0
	MOVBU	value+8(FP), T1
	FENCE
	MOVB	T1, (T0)
	RET

TEXT ·Store32(SB),NOSPLIT|NOFRAME,$0-12
	MOV	addr+0(FP), T0
	MOVWU	value+8(FP), T1
	FENCE
	MOVW	T1, (T0)
	RET

TEXT ·Fence(SB),NOSPLIT|NOFRAME,$0-0
	FENCE
	RET
