/*
 * The C library has no access hooks, so the linker sends a checked program's calls of some of its
 * functions to wrappers. The library's own calls go there too: that is how printf's %s is checked.
 */
#ifndef WRAP_H
#define WRAP_H

#include "memory.h"
#include "thread.h"

/* Begins the wrapper of a function, which calls it as __real_NAME. ../../wrapped.go looks for this at the start of a line. */
#define WRAP(type, name, ...) \
	type __real_##name(__VA_ARGS__); \
	type __wrap_##name(__VA_ARGS__)

/* In a wrapper: the function's name if the program has called it, or null if the library has. */
#define CALLED (__BP_CALLED_BY_PROGRAM ? __func__ + sizeof "__wrap_" - 1 : NULL)

/* ISO C leaves names such as read to the program, whose function may do something else. */
#define IS_PROGRAMS_OWN(name) ((uintptr_t)__real_##name >= (uintptr_t)__bp_library_end)

/* image.ld ends the read-only part of the program with __bp_tls. */
static inline int is_constant(uintptr_t address)
{
	return address >= __BP_PROGRAM_BASE && address < (uintptr_t)&__bp_tls;
}

/* is_plainly_live for a range of a few granules. Most strings are short, and a call is slow under QEMU. */
__BP_INLINE int is_short_and_live(uintptr_t start, size_t size)
{
	if (!is_in_program(start))
		return !finished_owner(start);
	if (size > 8 * GRANULE)
		return 0;
	const unsigned char *shadow = heap_shadow(start), *last = heap_shadow(start + size - 1);
	while (shadow < last && !*shadow)
		shadow++;
	return shadow == last && (start + size - 1) % GRANULE + *last < GRANULE;
}

/*
 * Checks an access by a function of the library. Races are looked for only if the program called it,
 * for the library's own locks are not followed, and not in constants, which nobody can write.
 */
__BP_INLINE void check_for(const char *called, const void *start, size_t size, int is_write)
{
	if (!size || is_constant((uintptr_t)start))
		return;
	if (!is_short_and_live((uintptr_t)start, size))
		__bp_check_memory((uintptr_t)start, size, is_write, called ? called : "the C library");
	if (called)
		__bp_race_range((uintptr_t)start, size, is_write);
}

#define READS(start, size) check_for(CALLED, start, size, READ)
#define WRITES(start, size) check_for(CALLED, start, size, WRITE)

#endif
