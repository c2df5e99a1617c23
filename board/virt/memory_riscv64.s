//go:build tamago

#include "textflag.h"
#include "instructions.h"

TEXT ·touchAndFlush(SB),NOSPLIT|NOFRAME,$0-16
	MOV	from+0(FP), T0
	MOV	to+8(FP), T1
	MOV	$4096, T2
next:
	MOVB	(T0), T3
	ADD	T2, T0
	BLTU	T0, T1, next
	SFENCE_VMA
	RET
