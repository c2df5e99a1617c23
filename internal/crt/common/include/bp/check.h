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

/* All that a task has done before it releases an address happens before what any does after it next acquires that. */
void __bp_check_release(const volatile void *);
void __bp_check_acquire(const volatile void *);

/* The caller has learnt that a task has ended, and perhaps that its descendants have. */
void __bp_check_ended(unsigned long __task, int __with_descendants);

/* A barrier's. The first adds one to its count of arrivals, and returns what that was. */
unsigned long __bp_check_arrive(unsigned long *__arrivals, unsigned __size);
void __bp_check_depart(unsigned long *__arrivals, unsigned long __round);

/* Races on these bytes are not to be reported. */
void __bp_check_excuse(const volatile void *, unsigned long __size);

/* A task's first step. It is given what the kernel has for the task's function, and returns the function. */
long __bp_check_begin(long);

/* These stand in for the board's __bp_enter and __BP_CALL_OR_DETOUR. */
struct __bp_result __bp_check_enter(long, long, long, long, long, long, long __op);
long __bp_check_call(long __op, unsigned long __p, const void *__type, long __trans, long __block, long __last);

/*
 * For the order of locks, the caller has taken one that begins with its holder. __mark is a word
 * of that lock's which only the checker uses, and which is zero in a new one.
 */
void __bp_check_order(const volatile void *__lock, unsigned long *__mark, long __held_as, int __would_wait_forever);

/* The first comes before main's constructors. The second is a point at which a seeded schedule may switch, before an object is used. */
void __bp_check_schedule_begins(void);
void __bp_check_point(const volatile void *__object);

/* Whether the running function, which is one of the library's and is not inline, was called by the program's own code. */
extern const char __bp_library_end[];
#define __BP_CALLED_BY_PROGRAM ((const char *)__builtin_return_address(0) >= __bp_library_end)
#endif

#endif
