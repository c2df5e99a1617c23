/* picolibc's <time.h>, and what C11 added to it where picolibc has not. */
#include_next <time.h>

#if !defined TIME_UTC && __ISO_C_VISIBLE >= 2011
#define TIME_UTC 1
#ifdef __cplusplus
extern "C"
#endif
int timespec_get(struct timespec *, int __base);
#endif
