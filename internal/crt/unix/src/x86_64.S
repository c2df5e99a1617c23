/*
 * The unix board's machine code. GS points at the SBC's struct __bp_unix_sbc, and FS at the
 * thread control block of the task that runs, or that ran last.
 *
 * Go's convention has arguments in rax, rbx and rcx and the result in rax. A call keeps
 * only rbp, and Go expects its g in r14 and zero in xmm15.
 */
#include "x86_64.h"
#include <asm/prctl.h>
#include <asm/unistd.h>

	/* Naming a file keeps the assembler from making a line table, so a debugger steps over all this. */
	.file 1 "x86_64.S"

#define FUNCTION(name) .globl name; .type name, @function; .p2align 4; name: .cfi_startproc
#define END(name) .cfi_endproc; .size name, . - name
#define LABEL(name) .globl name; name:
#define TRAP_FLAG 0x100
#define AS_GO_EXPECTS movl $stand_in_g, %r14d; xorps %xmm15, %xmm15

	/* Go's code reads only the stack limit of its g. A limit of zero is never reached. */
	.lcomm stand_in_g, 1024

	.text

/* From here to __bp_switch_end a thread counts as in the kernel, whichever stack it is on. */
	.p2align 6
LABEL(__bp_switch_begin)

/* A task's way into the kernel; it returns from __bp_run_task. r11 is where the task goes on. */
FUNCTION(__bp_gate)
	.cfi_def_cfa %rsp, 0
	.cfi_register %rip, %r11
	xorl %ebx, %ebx
LABEL(__bp_trap) /* the same, with a board.Reason in rbx */
	movq %gs:SBC_CONTEXT, %r10
	movq %rax, CONTEXT_OP(%r10)
	movq %rdi, CONTEXT_ARGS(%r10)
	movq %rsi, CONTEXT_ARGS+8(%r10)
	movq %rdx, CONTEXT_ARGS+16(%r10)
	movq %rcx, CONTEXT_ARGS+24(%r10)
	movq %r8, CONTEXT_ARGS+32(%r10)
	movq %r9, CONTEXT_ARGS+40(%r10)
	movq %r11, CONTEXT_PC(%r10)
	movq %rsp, CONTEXT_SP(%r10)
	movq %rbp, CONTEXT_FP(%r10)
	cmpl $0, __bp_slow_switch(%rip)
	jne .Lsave_float
.Lto_kernel:
	movq %gs:SBC_KERNEL_SP, %rsp
	.cfi_def_cfa %rsp, 8
	.cfi_offset %rip, -8
	movq %gs:SBC_KERNEL_BP, %rbp
	movl %ebx, %eax
	AS_GO_EXPECTS
	ret
.Lsave_float:
	stmxcsr CONTEXT_FCSR(%r10)
	fnstcw CONTEXT_FCSR+4(%r10)
	jmp .Lto_kernel
END(__bp_gate)

/* func(*abi.Context) board.Reason, for Go. */
FUNCTION(__bp_run_task)
	movq %rax, %gs:SBC_CONTEXT
	movq %rsp, %gs:SBC_KERNEL_SP
	movq %rbp, %gs:SBC_KERNEL_BP
	movq CONTEXT_TP(%rax), %rdi
	cmpl $0, __bp_slow_switch(%rip)
	jne .Lslow
	cmpq %gs:SBC_THREAD_POINTER, %rdi
	je __bp_resume
	movq %rdi, %gs:SBC_THREAD_POINTER
	wrfsbase %rdi
/* A signal that lands from here to __bp_resume_end has come after the test, so its handler goes on at __bp_interrupted. */
LABEL(__bp_resume)
	cmpl $0, %gs:SBC_PENDING
	jne __bp_interrupted
	movq CONTEXT_ARGS(%rax), %rdi
	movq CONTEXT_ARGS+8(%rax), %rsi
	movq CONTEXT_ARGS+16(%rax), %rdx
	movq CONTEXT_PC(%rax), %r11
	movq CONTEXT_FP(%rax), %rbp
	movq CONTEXT_SP(%rax), %rsp
	.cfi_remember_state
	.cfi_def_cfa %rsp, 0
	.cfi_register %rip, %r11
	jmp *%r11
	.cfi_restore_state
LABEL(__bp_resume_end)
LABEL(__bp_interrupted)
	movl $REASON_INTERRUPT, %ebx
	jmp .Lto_kernel
.Lslow:
	movq %rax, %rbx
	call __bp_load_thread_pointer
	movq %rbx, %rax
	cmpq $0, CONTEXT_FCSR(%rax)
	je __bp_resume
	ldmxcsr CONTEXT_FCSR(%rax)
	fldcw CONTEXT_FCSR+4(%rax)
	jmp __bp_resume
END(__bp_run_task)

LABEL(__bp_switch_end)

/* void __bp_load_thread_pointer(unsigned long) */
FUNCTION(__bp_load_thread_pointer)
	cmpq %gs:SBC_THREAD_POINTER, %rdi
	je 1f
	movq %rdi, %gs:SBC_THREAD_POINTER
	testl $SLOW_NO_WRFSBASE, __bp_slow_switch(%rip)
	jnz 2f
	wrfsbase %rdi
1:	ret
2:	movq %rdi, %rsi
	movl $ARCH_SET_FS, %edi
	movl $__NR_arch_prctl, %eax
	syscall
	ret
END(__bp_load_thread_pointer)

/* void __bp_enter_interrupted(void): the task enters the kernel with board.Interrupt. */
FUNCTION(__bp_enter_interrupted)
	.irp register, rbx, r12, r13, r14, r15
	pushq %\register
	.cfi_adjust_cfa_offset 8
	.cfi_rel_offset %\register, 0
	.endr
	movl $REASON_INTERRUPT, %ebx
	leaq 1f(%rip), %r11
	jmp __bp_trap
1:	.irp register, r15, r14, r13, r12, rbx
	popq %\register
	.cfi_adjust_cfa_offset -8
	.endr
	ret
END(__bp_enter_interrupted)

/* Every task begins here, with the arguments of __bp_begin. Unwinding ends here. */
FUNCTION(__bp_start)
	.cfi_undefined %rip
	xorl %ebp, %ebp
	andq $-16, %rsp
	cmpl $0, __bp_slow_switch(%rip)
	je 1f
	fninit
	ldmxcsr default_mxcsr(%rip)
1:	call __bp_begin
	ud2
END(__bp_start)

/* long __bp_call_go(void (*)(void), long, long, long) */
FUNCTION(__bp_call_go)
	.irp register, rbx, r12, r13, r14, r15
	pushq %\register
	.cfi_adjust_cfa_offset 8
	.cfi_rel_offset %\register, 0
	.endr
	subq $32, %rsp /* where Go may spill its arguments */
	.cfi_adjust_cfa_offset 32
	movq %rsi, %rax
	movq %rdx, %rbx
	AS_GO_EXPECTS
	call *%rdi
	addq $32, %rsp
	.cfi_adjust_cfa_offset -32
	.irp register, r15, r14, r13, r12, rbx
	popq %\register
	.cfi_adjust_cfa_offset -8
	.endr
	ret
END(__bp_call_go)

/* func(function abi.Addr, argument uint64) uint64, for Go. */
FUNCTION(__bp_call_c)
	pushq %rbp
	.cfi_adjust_cfa_offset 8
	.cfi_rel_offset %rbp, 0
	movq %rsp, %rbp
	.cfi_def_cfa_register %rbp
	andq $-16, %rsp
	movq %rbx, %rdi
	call *%rax
	AS_GO_EXPECTS
	leave
	.cfi_def_cfa %rsp, 8
	ret
END(__bp_call_c)

/* func(), for Go. */
FUNCTION(__bp_relax)
	pause
	ret
END(__bp_relax)

/*
 * The executable's calls of shared libraries pass through these; see library.c. If the task is to give
 * way, it sends itself the signal, whose handler finds it in the executable and has all its registers saved.
 */
	.section __bp_library_code, "ax"
FUNCTION(__bp_library_stubs)
	.set stub, 0
	.rept LIBRARY_STUBS
	movl $stub, %r11d
	jmp .Lcall_library
	.balign LIBRARY_STUB_SIZE
	.set stub, stub + 1
	.endr
.Lcall_library:
	cmpl $0, %fs:__bp_must_give_way@tpoff
	jne 2f
1:	jmp *__bp_library_functions(, %r11, 8)
2:	cmpl $0, %fs:__bp_in_library@tpoff
	jne 1b
	cmpq $__etext, (%rsp) /* a library may be the caller */
	jae 1b
	cmpq $__start___bp_library_code, (%rsp)
	jb give_way
	cmpq $__stop___bp_library_code, (%rsp)
	jb 1b
	jmp give_way
END(__bp_library_stubs)

/*
 * The interrupt's handler begins here. While gdb steps through inlined code it follows a signal into its
 * handler, and stops there, unless that is marked as a signal frame. So under the trap flag this
 * calls nothing: it puts the interrupt off, by setting the alarm.
 */
FUNCTION(__bp_interrupt_entry)
	.cfi_signal_frame
	pushfq
	.cfi_adjust_cfa_offset 8
	popq %rax
	.cfi_adjust_cfa_offset -8
	testl $TRAP_FLAG, %eax
	jz __bp_on_interrupt
	movl $__NR_timer_settime, %eax
	movq %gs:SBC_ALARM, %rdi
	xorl %esi, %esi
	movl $postponement, %edx
	xorl %r10d, %r10d
	syscall
	rep ret /* at a plain ret, gdb takes any frame for an ordinary one */
END(__bp_interrupt_entry)

	.text
	.type give_way, @function
give_way:
	.cfi_startproc
	movl $0, %fs:__bp_must_give_way@tpoff
	.irp register, rax, rcx, rdi, rsi, r11
	pushq %\register
	.cfi_adjust_cfa_offset 8
	.endr
	movl $__NR_gettid, %eax
	syscall
	movl %eax, %edi
	movl $INTERRUPT_SIGNAL, %esi
	movl $__NR_tkill, %eax
	syscall
	.irp register, r11, rsi, rdi, rcx, rax
	popq %\register
	.cfi_adjust_cfa_offset -8
	.endr
	jmp *__bp_library_functions(, %r11, 8)
END(give_way)

/* Ends a thread and leaves its thread control block as it is. */
FUNCTION(__bp_abandon_thread)
	xorl %edi, %edi
	movl $__NR_set_tid_address, %eax
	syscall
	movl $__NR_exit, %eax
	syscall
END(__bp_abandon_thread)

	.section .rodata
	.p2align 2
default_mxcsr:
	.long 0x1f80
	.p2align 3
postponement: /* a struct itimerspec of 50 ms, in which gdb takes many steps */
	.quad 0, 0, 0, 50000000

	.section .note.GNU-stack, "", @progbits
