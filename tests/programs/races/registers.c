/* Every register and errno survive preemption, in a program that never touches fcsr,
 * which the kernel then does not switch. kernel/registers.c is one that does.
 * backplane: flags --slice 50us */
#include "parts/race.h"
#include <errno.h>
#include <unistd.h>

#ifdef __x86_64__
#define INTEGERS "rbx,rcx,rdx,r8,r9,r10,r11,r12,r13,r14,r15"
#define FLOATS "0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15"

/* Fills the registers with successive numbers from a pattern on, and checks them so many times. Gives the checks that were left. */
static long hold(long pattern, long checks)
{
	__asm__ volatile("mov %1, %%rax\n"
			 ".irp r," INTEGERS "\n inc %%rax\n mov %%rax, %%\\r\n .endr\n"
			 ".irp n," FLOATS "\n inc %%rax\n movq %%rax, %%xmm\\n\n .endr\n"
			 "1: mov %1, %%rax\n"
			 ".irp r," INTEGERS "\n inc %%rax\n cmp %%rax, %%\\r\n jne 2f\n .endr\n"
			 ".irp n," FLOATS "\n movq %%xmm\\n, %%rax\n sub %1, %%rax\n cmp $12+\\n, %%rax\n jne 2f\n .endr\n"
			 "dec %0\n jnz 1b\n"
			 "2:"
			 : "+D"(checks) : "S"(pattern)
			 : "rax", "rbx", "rcx", "rdx", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15", "xmm0", "xmm1", "xmm2", "xmm3",
			   "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15", "cc");
	return checks;
}
#else
#define INTEGERS "1,5,6,7,9,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31"
#define FLOATS "0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31"

/* Fills the registers from a pattern, and checks them so many times. Gives the checks that were left. */
static long hold(long pattern, long checks)
{
	register long a0 __asm__("a0") = pattern, a1 __asm__("a1") = checks;

	__asm__ volatile(".irp n," INTEGERS "\n addi x\\n, a0, \\n\n .endr\n"
			 ".irp n," FLOATS "\n addi a2, a0, 32+\\n\n fmv.d.x f\\n, a2\n .endr\n"
			 "1:\n"
			 ".irp n," INTEGERS "\n addi a2, x\\n, -\\n\n bne a2, a0, 2f\n .endr\n"
			 ".irp n," FLOATS "\n fmv.x.d a2, f\\n\n addi a2, a2, -32-\\n\n bne a2, a0, 2f\n .endr\n"
			 "addi a1, a1, -1\n bnez a1, 1b\n"
			 "2:"
			 : "+r"(a1) : "r"(a0) : __BP_LOST, "a2", "a3", "a4", "a5", "a7");
	return a1;
}
#endif

static long holder(void *arg)
{
	long id = (long)arg;

	for (long round = 0; round < ROUNDS; round++) {
		int wanted = id % 2 ? (close(99), EBADF) : (errno = 1000 + id);
		assert(hold((id * ROUNDS + round) * 0x0123456789abcdefUL, 300) == 0);
		bp_sleep(id < 4 ? lag(round, id) : 0);
		assert(errno == wanted);
	}
	return 0;
}

int main(void)
{
	bp_task tasks[12];

	for (long id = 0; id < 12; id++)
		tasks[id] = start(holder, id, id < 4);
	for (int id = 0; id < 12; id++)
		bp_join(tasks[id]);
}
