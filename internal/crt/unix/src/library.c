/*
 * A task is never preempted in a shared library, and one that is nearly always in them might
 * never be found outside. So the executable's calls of libraries are led through
 * stubs, in which a task that has been asked to gives way.
 */
#include "system.h"
#include <link.h>
#include <string.h>
#include <sys/mman.h>

/* What each stub calls. */
unsigned long __bp_library_functions[LIBRARY_STUBS];

static unsigned long dynamic_entry(long tag)
{
	for (const ElfW(Dyn) *entry = _DYNAMIC; entry->d_tag != DT_NULL; entry++)
		if (entry->d_tag == tag)
			return entry->d_un.d_val;
	return 0;
}

/* Only a program that can change the floating-point modes pays for keeping them apart. */
static bool sets_float_modes(const char *function)
{
	static const char *const names[] = { "fesetround", "fesetenv", "fesetmode", "feholdexcept", "feenableexcept", "fetestexcept" };

	for (size_t i = 0; function[0] == 'f' && i < sizeof names / sizeof *names; i++)
		if (strcmp(function, names[i]) == 0)
			return true;
	return false;
}

/* The executable is linked to have every function bound at once, and the table of them read-only after that. */
void __bp_watch_library_calls(void)
{
	const ElfW(Rela) *relocations = (const ElfW(Rela) *)dynamic_entry(DT_JMPREL);
	const ElfW(Sym) *symbols = (const ElfW(Sym) *)dynamic_entry(DT_SYMTAB);
	const char *names = (const char *)dynamic_entry(DT_STRTAB);
	size_t count = dynamic_entry(DT_PLTRELSZ) / sizeof *relocations;
	unsigned long table = dynamic_entry(DT_PLTGOT) / PAGE * PAGE;
	size_t size = __bp_machine.__data_start / PAGE * PAGE - table;

	if (mprotect((void *)table, size, PROT_READ | PROT_WRITE) != 0)
		__bp_refuse("the table of library functions cannot be written: %s", strerror(errno));
	for (size_t i = 0; i < count; i++) {
		unsigned long *function = (unsigned long *)relocations[i].r_offset;

		if (ELF64_R_TYPE(relocations[i].r_info) != JUMP_SLOT)
			continue;
		const char *name = names + symbols[ELF64_R_SYM(relocations[i].r_info)].st_name;
		unsigned long stand_in = __bp_stand_in_for(name);

		if (sets_float_modes(name))
			__bp_slow_switch |= SLOW_FLOAT;
		if (stand_in) {
			*function = stand_in;
		} else if (i < LIBRARY_STUBS) {
			__bp_library_functions[i] = *function;
			*function = (unsigned long)__bp_library_stubs + i * LIBRARY_STUB_SIZE;
		}
	}
	mprotect((void *)table, size, PROT_READ);
}
