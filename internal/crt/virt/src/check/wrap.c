/* The checks of an access that a function of the library makes; see wrap.h. */
#include "wrap.h"
#include "record.h"

/* image.ld ends the read-only part of the program with __bp_tls. */
static inline int is_constant(uintptr_t address)
{
	return address >= __BP_PROGRAM_BASE && address < (uintptr_t)&__bp_tls;
}

/* is_plainly_live for a range of a few granules. Most strings are short, and a call is slow under QEMU. */
static inline int is_short_and_live(uintptr_t start, size_t size)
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

/* Races are looked for only if the program has called the function, for the library's own locks are not followed, and not in constants, which nobody can write. */
static inline void check(const char *called, struct origin from, uintptr_t start, size_t size, int is_write, cell *site)
{
	if (!size || is_constant(start))
		return;
	if (!is_short_and_live(start, size))
		__bp_check_memory(start, size, is_write, called ? called : "the C library");
	if (called)
		record_range(start, size, is_write, from, site);
}

BUSY(4096) void __bp_check_for(const char *called, struct origin from, const void *start, size_t size, int is_write)
{
	check(called, from, (uintptr_t)start, size, is_write, &(cell){ 0 });
}

BUSY(4096) void __bp_check_both_for(const char *called, struct origin from, const void *first, const void *second, size_t size, int writes_second)
{
	cell site = 0;

	check(called, from, (uintptr_t)first, size, READ, &site);
	check(called, from, (uintptr_t)second, size, writes_second, &site);
}
