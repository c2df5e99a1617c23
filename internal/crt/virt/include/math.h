/* picolibc's <math.h>. Its inline functions for RISC-V use C99's macros, so strict C89 goes without them. */
#if defined __STRICT_ANSI__ && !defined __cplusplus && __STDC_VERSION__ - 0 < 199901L
#define _MACHINE_MATH_H_
#endif

#include_next <math.h>
