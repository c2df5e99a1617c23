/*
 * What the run-time library tells the checker of a program that is built with --check.
 * Each call stands within __BP_CHECKED, so that any other program has no trace of it.
 */
#ifndef __BP_CHECK_H
#define __BP_CHECK_H
#pragma GCC system_header

#ifndef __BP_CHECK
#define __BP_CHECKED(...) ((void)0)
#else
#define __BP_CHECKED(...) (__VA_ARGS__)

/* The caller has taken one of the program's locks, or is about to release it. __held_as is a __BP_HELD_AS_ constant. */
void __bp_check_locked(const volatile void *__lock, long __held_as);
void __bp_check_unlocking(const volatile void *__lock, long __held_as);

/* Whether the running function, which is one of the library's and is not inline, was called by the program's own code. */
extern const char __bp_library_end[];
#define __BP_CALLED_BY_PROGRAM ((const char *)__builtin_return_address(0) >= __bp_library_end)
#endif

#endif
