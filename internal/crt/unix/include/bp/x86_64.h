/* The kernel call on x86-64. It is the one piece of machine code that is not in src/x86_64.S, for it must be inline. */
#ifndef __BP_X86_64_H
#define __BP_X86_64_H
#pragma GCC system_header

#ifndef __x86_64__
#error "the unix board is for x86-64 only"
#endif

/* A caller leaves the upper half of an int argument undefined. */
#define __BP_NARROW_INT_ARGUMENTS

/* A jump, not a call: it leaves the red zone alone, and the processor's stack of return addresses to the kernel. */
#define __BP_JUMP "{leaq 1f(%%rip), %%r11|lea r11, 1f[rip]}\n\tjmp __bp_gate\n1:"

#ifdef __AVX512F__
#define __BP_LOST_AVX512 , "xmm16", "xmm17", "xmm18", "xmm19", "xmm20", "xmm21", "xmm22", "xmm23", \
	"xmm24", "xmm25", "xmm26", "xmm27", "xmm28", "xmm29", "xmm30", "xmm31", "k0", "k1", "k2", "k3", "k4", "k5", "k6", "k7"
#else
#define __BP_LOST_AVX512
#endif

/* The registers that it clobbers besides rax and those of the arguments. */
#define __BP_LOST "memory", "cc", "rbx", "r10", "r11", "r12", "r13", "r14", "r15", \
	"st", "st(1)", "st(2)", "st(3)", "st(4)", "st(5)", "st(6)", "st(7)", \
	"xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", \
	"xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15" __BP_LOST_AVX512

/*
 * The number goes in rax and the arguments where C has them; the results come back in the first
 * three. The kernel keeps rsp and rbp and nothing else, so the compiler saves only what is live.
 */
__BP_INLINE_ONLY struct __bp_result __bp_enter(long __op, int __count, long __0, long __1, long __2, long __3, long __4, long __5)
{
	struct __bp_result __r;

	if (__count <= 3) {
		__asm__ __volatile__(__BP_JUMP : "+D"(__0), "+S"(__1), "+d"(__2), "+a"(__op) : : __BP_LOST, "rcx", "r8", "r9");
	} else {
		register long __r8 __asm__("r8") = __4;
		register long __r9 __asm__("r9") = __5;
		__asm__ __volatile__(__BP_JUMP : "+D"(__0), "+S"(__1), "+d"(__2), "+c"(__3), "+r"(__r8), "+r"(__r9), "+a"(__op) : : __BP_LOST);
	}
	__r.__a0 = __0;
	__r.__a1 = __1;
	__r.__a2 = __2;
	return __r;
}

#endif
