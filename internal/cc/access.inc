# What stands in the place of the calls of gcc's busiest hooks, since a call is slow under QEMU. The
# compiler has left every temporary register free for a call, and a2 to a5 give the shortest instructions.
# The checker's shadow.h has the layout.

# Calls the checker unless the shadow shows that the task has made such an access to the bytes at a0 since it last synchronized.
.macro __bp_access size, is_write
	# a5 is the word's row of cells.
	srli a5, a0, 32
	slli a5, a5, 49
	srli a5, a5, 46
	lui a4, %hi(__bp_quick_offsets)
	add a5, a5, a4
	ld a5, %lo(__bp_quick_offsets)(a5)
	add a5, a5, a0
	srli a5, a5, 3
	slli a5, a5, 34
	srli a5, a5, 29
	li a4, 0x4000000000
	add a5, a5, a4
	# a4 is the cell to look for, and a3 has the bits of it that count: the epoch, the kind and the bytes.
	lui a4, %tprel_hi(__bp_epoch_cell)
	add a4, a4, tp, %tprel_add(__bp_epoch_cell)
	ld a4, %tprel_lo(__bp_epoch_cell)(a4)
	li a3, (1 << \size) - 1
	andi a2, a0, 7
	sll a3, a3, a2
.if \size > 1
	# An access that runs into the next word looks for the highest epoch, which is the last that a run could reach.
	srli a2, a3, 8
	neg a2, a2
	or a4, a4, a2
.endif
	li a2, -(1 << 32) + 0x200 + \is_write * 0x100
	or a3, a3, a2
.irp offset, 0, 8, 16, 24
	ld a2, \offset(a5)
	xor a2, a2, a4
	and a2, a2, a3
	beqz a2, .L__bp_done\@
.endr
	# It is not there. a2 is the access as a cell. If that runs into the next word, a3 has stray bits, so the kind is put right.
	li a1, \size
	and a2, a4, a3
.if !\is_write
	andi a2, a2, ~0x100
.endif
	mv a3, s0
	call __bp_check_new_access
.L__bp_done\@:
.endm

# Clears the function's entry among the known frames; see the checker's check.h.
.macro __bp_function_entry
	lui t0, %tprel_hi(__bp_known_frames)
	add t0, t0, tp, %tprel_add(__bp_known_frames)
	addi t0, t0, %tprel_lo(__bp_known_frames)
	andi t1, s0, 31 * 16
	srli t1, t1, 1
	add t0, t0, t1
	sd zero, (t0)
.endm
