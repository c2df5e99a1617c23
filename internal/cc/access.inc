# What stands in the place of the calls of gcc's busiest hooks, since a call is slow under QEMU. The
# compiler has left every temporary register free for a call. The checker's shadow.h has the layout.

# Calls the checker unless the shadow shows that the task has made such an access to the bytes at a0 since it last synchronized.
.macro __bp_access size, is_write
	# t0 is the word's row of cells.
	srli t0, a0, 32
	slli t0, t0, 49
	srli t0, t0, 46
	lui t1, %hi(__bp_quick_offsets)
	add t0, t0, t1
	ld t0, %lo(__bp_quick_offsets)(t0)
	add t0, t0, a0
	srli t0, t0, 3
	slli t0, t0, 34
	srli t0, t0, 29
	li t1, 0x4000000000
	add t0, t0, t1
	# t1 is the cell to look for, and t2 has the bits of it that count: the epoch, the kind and the bytes.
	lui t1, %tprel_hi(__bp_epoch_cell)
	add t1, t1, tp, %tprel_add(__bp_epoch_cell)
	ld t1, %tprel_lo(__bp_epoch_cell)(t1)
	andi t2, a0, 7
	li t3, (1 << \size) - 1
	sll t2, t3, t2
	# An access that runs into the next word looks for an epoch that the task cannot have.
	srli t3, t2, 8
	snez t3, t3
	slli t3, t3, 63
	xor t1, t1, t3
	li t3, -(1 << 32) + 0x200 + \is_write * 0x100
	or t2, t2, t3
	addi t4, t0, 32
.L__bp_next\@:
	ld t3, (t0)
	xor t3, t3, t1
	and t3, t3, t2
	beqz t3, .L__bp_done\@
	addi t0, t0, 8
	bne t0, t4, .L__bp_next\@
	li a1, \size
	li a2, \is_write
	call __bp_check_access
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
