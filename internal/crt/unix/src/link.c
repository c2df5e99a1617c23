/* What changes when the process is one of several machines: it has a node, which has its standard streams. */
#include "system.h"
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct __bp_link_header *__bp_link;

void __bp_open_link(void)
{
	if (!getenv(LINK_VARIABLE))
		return;
	unsetenv(LINK_VARIABLE);
	__bp_link = mmap(NULL, LINK_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, LINK_MEMORY_FD, 0);
	if (__bp_link == MAP_FAILED)
		__bp_refuse("%s is set, but no node has started this program", LINK_VARIABLE);
	if (__bp_link->__version != LINK_VERSION)
		__bp_refuse("this executable was built by another release, and must be built again to run on several machines");
	for (int fd = LINK_MEMORY_FD; fd <= LINK_REMAINS_FD; fd++)
		fcntl(fd, F_SETFD, FD_CLOEXEC);
	__bp_machine.__link = (unsigned long)__bp_link;
	/* What is printed before a call must come out before what its server prints. */
	setvbuf(stdout, NULL, _IONBF, 0);
}

void __bp_want_input(int fd, short events)
{
	if (__bp_link && fd == STDIN_FILENO && events & POLLIN)
		syscall(SYS_read, STDIN_FILENO, NULL, 0); /* which the node sees */
}

/*
 * glibc may give an unbuffered stream one call's text in several writes, and another
 * machine's output could come between them. These stand in for it, and write once.
 */

static int whole_vfprintf(FILE *stream, const char *format, va_list args)
{
	char small[512], *text = small;
	va_list again;

	va_copy(again, args);
	int size = vsnprintf(small, sizeof small, format, args);
	if (size >= (int)sizeof small)
		size = vasprintf(&text, format, again);
	va_end(again);
	if (size < 0)
		return -1;
	size_t written = fwrite(text, 1, size, stream);
	if (text != small)
		free(text);
	return written == (size_t)size ? size : -1;
}

#define PRINT(stream, format) \
	va_list args; \
	va_start(args, format); \
	int size = whole_vfprintf(stream, format, args); \
	va_end(args); \
	return size

static int whole_printf(const char *format, ...)
{
	PRINT(stdout, format);
}

static int whole_fprintf(FILE *stream, const char *format, ...)
{
	PRINT(stream, format);
}

static int whole_vprintf(const char *format, va_list args)
{
	return whole_vfprintf(stdout, format, args);
}

static int whole_puts(const char *line)
{
	return whole_printf("%s\n", line);
}

/* What _FORTIFY_SOURCE makes of them. */

static int whole_printf_chk(int level __attribute__((unused)), const char *format, ...)
{
	PRINT(stdout, format);
}

static int whole_fprintf_chk(FILE *stream, int level __attribute__((unused)), const char *format, ...)
{
	PRINT(stream, format);
}

static int whole_vfprintf_chk(FILE *stream, int level __attribute__((unused)), const char *format, va_list args)
{
	return whole_vfprintf(stream, format, args);
}

unsigned long __bp_stand_in_for(const char *function)
{
	static const struct {
		const char *name;
		void *function;
	} stand_ins[] = {
		{ "printf", whole_printf }, { "fprintf", whole_fprintf }, { "vprintf", whole_vprintf }, { "vfprintf", whole_vfprintf }, { "puts", whole_puts },
		{ "__printf_chk", whole_printf_chk }, { "__fprintf_chk", whole_fprintf_chk }, { "__vfprintf_chk", whole_vfprintf_chk },
	};

	for (size_t i = 0; __bp_link && i < sizeof stand_ins / sizeof *stand_ins; i++)
		if (strcmp(function, stand_ins[i].name) == 0)
			return (unsigned long)stand_ins[i].function;
	return 0;
}
