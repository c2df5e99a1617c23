/* picolibc's <setjmp.h>, and the jumps that restore the signal mask. */
#ifndef __BP_SETJMP_H
#define __BP_SETJMP_H

/* Those of picolibc 1.8.12 know nothing of threads. */
#define sigjmp_buf __picolibc_sigjmp_buf
#include_next <setjmp.h>
#undef sigjmp_buf
#undef sigsetjmp
#undef siglongjmp

#if __POSIX_VISIBLE
#ifdef __cplusplus
extern "C" {
#endif

typedef struct __bp_sigjmp_buf {
	jmp_buf __registers;
	int __has_mask;
	unsigned long __mask;
} sigjmp_buf[1];

int sigsetjmp(sigjmp_buf, int __save_mask) __attribute__((__returns_twice__));
void siglongjmp(sigjmp_buf, int) __attribute__((__noreturn__));
int _setjmp(jmp_buf) __attribute__((__returns_twice__));
void _longjmp(jmp_buf, int) __attribute__((__noreturn__));

#ifdef __cplusplus
}
#endif
#endif
#endif
