//go:build tamago

#include "go_asm.h"
#include "textflag.h"

#include "instructions.h"

// Every hart starts here, in machine mode. It hands all of the machine to
// supervisor mode and turns on the page table that the loader made for it.
TEXT cpuinit(SB),NOSPLIT|NOFRAME,$0
	MOV	$-1, T0
	CSRRW	T0, PMPADDR0, ZERO
	CSRRW	T0, MEDELEG, ZERO
	CSRRW	T0, MIDELEG, ZERO
	CSRRW	T0, MCOUNTEREN, ZERO
	MOV	$0x1f, T0		// one region: everything, with every right
	CSRRW	T0, PMPCFG0, ZERO
	MOV	$(1<<63), T0		// Sstc: supervisor mode has its own timer
	CSRRW	T0, MENVCFG, ZERO

	CSRRS	ZERO, MHARTID, S1
	MOV	$(const_pagingMode<<60 + const_firstRoot), T0
	ADD	S1, T0
	CSRRW	T0, SATP, ZERO
	SFENCE_VMA			// the hart may have cached rights and translations from before those writes
	FENCE_I				// and instructions from before the loader stored the kernel and the program

	MOV	$(1<<11 | 3<<13), T0	// return to supervisor mode, floating point on
	CSRRW	T0, MSTATUS, ZERO
	MOV	$supervisor<>(SB), T0
	CSRRW	T0, MEPC, ZERO
	MRET

TEXT supervisor<>(SB),NOSPLIT|NOFRAME,$0
	MOV	S1, ·hart(SB)
	MOV	$const_bootStack, X2
	JMP	_rt0_tamago_start(SB)
