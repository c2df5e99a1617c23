//go:build tamago

#include "go_asm.h"
#include "textflag.h"

// checkCPU runs before cpuinit, in machine mode. It tries each feature that the
// kernel needs beyond RV64GC, with the status that names it in S1. An
// instruction that the CPU lacks traps to refuseCPU.
TEXT checkCPU(SB),NOSPLIT|NOFRAME,$0
	MOV	$refuseCPU<>(SB), T0
	CSRRW	T0, MTVEC, ZERO

	MOV	$const_lacksZba, S1
	SH1ADD	T0, T0, T1
	MOV	$const_lacksZbb, S1
	CLZ	T0, T1
	MOV	$const_lacksZbs, S1
	BSET	T0, T0, T1
	MOV	$const_lacksSstc, S1
	CSRRS	ZERO, STIMECMP, T1

	// A write of a paging mode that the CPU lacks has no effect.
	MOV	$const_lacksSv48, S1
	MOV	$(const_pagingMode<<60), T0
	CSRRW	T0, SATP, ZERO
	CSRRW	ZERO, SATP, T1
	BEQ	T0, T1, fit
	JMP	refuseCPU<>(SB)
fit:
	CSRRW	ZERO, MTVEC, ZERO
	JMP	cpuinit(SB)

TEXT refuseCPU<>(SB),NOSPLIT|NOFRAME,$0
	SLL	$16, S1
	OR	$const_finisherFail, S1
	MOV	$const_finisherBus, T0
	MOVW	S1, (T0)
wait:
	JMP	wait
