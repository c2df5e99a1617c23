/* picolibc's <utime.h>, which in some releases lacks its function. */
#ifndef __BP_UTIME_H
#define __BP_UTIME_H

#include <sys/types.h>
#include_next <utime.h>

__BP_BEGIN_C
int utime(const char *, const struct utimbuf *);
__BP_END_C
#endif
