/* The jumps that save and restore the signal mask. */
#include "deliver.h"
#include <setjmp.h>

/* setjmp must see the caller's own registers, so these two end in a jump to it. */
__asm__(".section .text.sigsetjmp, \"ax\"\n"
	".cfi_sections .debug_frame\n"
	".weak sigsetjmp, _setjmp\n"
	".type sigsetjmp, @function\n"
	".type _setjmp, @function\n"
	"sigsetjmp:\n"
	".cfi_startproc\n"
	"	addi sp, sp, -16\n"
	".cfi_def_cfa_offset 16\n"
	"	sd ra, 8(sp)\n"
	".cfi_offset ra, -8\n"
	"	call save_mask\n"
	"	ld ra, 8(sp)\n"
	".cfi_restore ra\n"
	"	addi sp, sp, 16\n"
	".cfi_def_cfa_offset 0\n"
	".size sigsetjmp, . - sigsetjmp\n"
	"_setjmp:\n"
	"	tail setjmp\n"
	".size _setjmp, . - _setjmp\n"
	".cfi_endproc\n"
	".previous\n");

/* Returns the argument for setjmp. */
__attribute__((used)) static void *save_mask(sigjmp_buf place, int wanted)
{
	if ((place->__has_mask = wanted))
		__bp_change_signal_mask(SIG_BLOCK, NULL, &place->__mask);
	return place->__registers;
}

STANDARD void siglongjmp(sigjmp_buf place, int value)
{
	if (place->__has_mask)
		__bp_change_signal_mask(SIG_SETMASK, &place->__mask, NULL);
	longjmp(place->__registers, value);
}

STANDARD void _longjmp(jmp_buf place, int value)
{
	longjmp(place, value);
}
