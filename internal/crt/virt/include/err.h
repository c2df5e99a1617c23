/* Messages on standard error, after the program's name. The forms without an x add errno's. */
#ifndef _ERR_H_
#define _ERR_H_

#include <stdarg.h>
#include <sys/features.h>

__BP_BEGIN_C

void warn(const char *, ...) __attribute__((__format__(__printf__, 1, 2)));
void warnx(const char *, ...) __attribute__((__format__(__printf__, 1, 2)));
void vwarn(const char *, va_list) __attribute__((__format__(__printf__, 1, 0)));
void vwarnx(const char *, va_list) __attribute__((__format__(__printf__, 1, 0)));

/* These then exit. */
void err(int __status, const char *, ...) __attribute__((__noreturn__, __format__(__printf__, 2, 3)));
void errx(int __status, const char *, ...) __attribute__((__noreturn__, __format__(__printf__, 2, 3)));
void verr(int __status, const char *, va_list) __attribute__((__noreturn__, __format__(__printf__, 2, 0)));
void verrx(int __status, const char *, va_list) __attribute__((__noreturn__, __format__(__printf__, 2, 0)));

__BP_END_C
#endif
