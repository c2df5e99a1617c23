/* picolibc's choice of what its headers declare. As in glibc, -pthread asks for at least the POSIX of 1995. */
#ifndef __BP_SYS_FEATURES_H
#define __BP_SYS_FEATURES_H

#if (defined _REENTRANT || defined _THREAD_SAFE) && defined __STRICT_ANSI__ && !defined _POSIX_C_SOURCE && _XOPEN_SOURCE - 0 < 500
#define _POSIX_C_SOURCE 199506L
#endif

#include_next <sys/features.h>

/* For Backplane's own headers. */
#ifdef __cplusplus
#define __BP_BEGIN_C extern "C" {
#define __BP_END_C }
#else
#define __BP_BEGIN_C
#define __BP_END_C
#endif

#endif
