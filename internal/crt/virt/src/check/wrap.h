/*
 * The C library has no access hooks, so the linker sends a checked program's calls of some of its
 * functions to wrappers. The library's own calls go there too: that is how printf's %s is checked.
 */
#ifndef WRAP_H
#define WRAP_H

#include "memory.h"

/* Begins the wrapper of a function, which calls it as __real_NAME. ../../wrapped.go looks for this at the start of a line. */
#define WRAP(type, name, ...) \
	type __real_##name(__VA_ARGS__); \
	type __wrap_##name(__VA_ARGS__)

/* In a wrapper: the function's name if the program has called it, or null if the library has. */
#define CALLED (__BP_CALLED_BY_PROGRAM ? __func__ + sizeof "__wrap_" - 1 : NULL)

/* ISO C leaves names such as read to the program, whose function may do something else. */
#define IS_PROGRAMS_OWN(name) ((uintptr_t)__real_##name >= (uintptr_t)__bp_library_end)

/* Checks an access by a function of the library. Races are looked for only if the program called it, for the library's own locks are not followed. */
static inline void check_for(const char *called, const void *start, size_t size, int is_write)
{
	if (!size)
		return;
	check_memory_for((uintptr_t)start, size, is_write, called ? called : "the C library");
	if (called)
		__bp_race_range((uintptr_t)start, size, is_write);
}

#define READS(start, size) check_for(CALLED, start, size, READ)
#define WRITES(start, size) check_for(CALLED, start, size, WRITE)

#endif
