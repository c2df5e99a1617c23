//go:build tamago

#include "textflag.h"

TEXT ·Goroutine(SB),NOSPLIT|NOFRAME,$0-8
	MOV	g, ret+0(FP)
	RET

TEXT ·notePlace(SB),NOSPLIT|NOFRAME,$0
	MOV	$·place(SB), T0
	MOV	8(g), T1	// the top of its stack
	SUB	X2, T1
	MOV	g, 0(T0)
	MOV	X1, 8(T0)
	MOV	T1, 16(T0)
	RET
