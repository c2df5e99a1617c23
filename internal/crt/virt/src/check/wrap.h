/*
 * The C library has no access hooks, so the linker sends a checked program's calls of some of its
 * functions to wrappers. The library's own calls go there too: that is how printf's %s is checked.
 */
#ifndef WRAP_H
#define WRAP_H

#include "shadow.h"
#include "thread.h"

/* Begins the wrapper of a function, which calls it as __real_NAME. ../../wrapped.go looks for this at the start of a line. */
#define WRAP(type, name, ...) \
	type __real_##name(__VA_ARGS__); \
	type __wrap_##name(__VA_ARGS__)

/* In a wrapper: the function's name if the program has called it, or null if the library has. */
#define CALLED (__BP_CALLED_BY_PROGRAM ? __func__ + sizeof "__wrap_" - 1 : NULL)

/* ISO C leaves names such as read to the program, whose function may do something else. */
#define IS_PROGRAMS_OWN(name) ((uintptr_t)__real_##name >= (uintptr_t)__bp_library_end)

/* The origin of the access that the running function checks. If the program is not its direct caller, the stack is searched for that. */
#define ORIGIN (__BP_CALLED_BY_PROGRAM ? CALLER : (struct origin){ 0, CALLER.frame })

/* Checks an access by a function of the library. called is as CALLED gives it. */
void __bp_check_for(const char *called, struct origin, const void *start, size_t size, int is_write);
/* The same for a read at first, and then an access of that size at second. */
void __bp_check_both_for(const char *called, struct origin, const void *first, const void *second, size_t size, int writes_second);

#define READS(start, size) __bp_check_for(CALLED, ORIGIN, start, size, READ)
#define WRITES(start, size) __bp_check_for(CALLED, ORIGIN, start, size, WRITE)
#define READS_BOTH(a, b, size) __bp_check_both_for(CALLED, ORIGIN, a, b, size, READ)
#define COPIES(to, from, size) __bp_check_both_for(CALLED, ORIGIN, from, to, size, WRITE)

#endif
