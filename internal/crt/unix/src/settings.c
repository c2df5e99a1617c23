/* The environment variables by which an executable is told how to run. */
#include "system.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_SBCS 4
#define DEFAULT_STACK (256 << 10)
#define DEFAULT_MAIN_STACK (8 << 20)
#define MIN_STACK (4 << 10)
#define MAX_STACK (1 << 30)

struct unit {
	const char *name;
	double size;
};

static const struct unit plain[] = { { "", 1 }, { 0 } };
static const struct unit bytes[] = { { "", 1 }, { "K", 1 << 10 }, { "M", 1 << 20 }, { "G", 1 << 30 }, { 0 } };
static const struct unit times[] = { { "ns", 1 }, { "us", 1e3 }, { "ms", 1e6 }, { "s", 1e9 }, { "m", 60e9 }, { "h", 3600e9 }, { 0 } };

/* Returns a variable's value as a number with one of the units, or fallback if it is not set. */
static long setting(const char *name, const struct unit *units, long least, long most, long fallback, const char *wanted)
{
	const char *text = getenv(name);

	if (!text || !*text)
		return fallback;
	if (least == 0 && strcmp(text, "0") == 0)
		return 0;
	size_t digits = strspn(text, units == plain ? "0123456789" : "0123456789.");
	char *end;
	double number = strtod(text, &end);
	for (; digits && end == text + digits && units->name; units++) {
		double value = number * units->size;

		if (strcasecmp(end, units->name) == 0 && value >= least && value <= most)
			return value < (double)BP_FOREVER ? (long)value : BP_FOREVER;
	}
	__bp_refuse("%s=%s: it must be %s", name, text, wanted);
}

/* Returns the trace's absolute path, since the program may change its folder. The file is tried now, before the run is spent. */
static char *trace_file(void)
{
	const char *name = getenv("BACKPLANE_TRACE");
	char *path = NULL;

	if (!name || !*name)
		return NULL;
	const char *suffix = strrchr(name, '.');
	if (!suffix || (strcasecmp(suffix, ".html") != 0 && strcasecmp(suffix, ".json") != 0))
		__bp_refuse("BACKPLANE_TRACE=%s: the name must end in .html or .json", name);
	bool existed = access(name, F_OK) == 0;
	int fd = syscall(SYS_openat, AT_FDCWD, name, O_WRONLY | O_CREAT | O_NONBLOCK, 0666);
	if (fd < 0 || (name[0] == '/' ? asprintf(&path, "%s", name) : asprintf(&path, "%s/%s", get_current_dir_name(), name)) < 0)
		__bp_refuse("BACKPLANE_TRACE=%s: %s", name, strerror(errno));
	syscall(SYS_close, fd);
	if (!existed)
		unlink(name);
	return path;
}

void __bp_read_settings(void)
{
	struct __bp_unix_machine *m = &__bp_machine;

	m->__sbcs = setting("BACKPLANE_SBCS", plain, 1, MAX_SBCS, DEFAULT_SBCS, "a number from 1 to 16");
	m->__slice = setting("BACKPLANE_SLICE", times, 1, BP_FOREVER, DEFAULT_SLICE, "a time, such as 5ms");
	m->__timeout = setting("BACKPLANE_TIMEOUT", times, 0, BP_FOREVER, 0, "a time, such as 2s");
	m->__audit = setting("BACKPLANE_AUDIT", plain, 0, 1, 0, "0 or 1");
	long stack = round_up(setting("BACKPLANE_STACK", bytes, MIN_STACK, MAX_STACK, 0, "a size from 4K to 1G"), PAGE);
	m->__task_stack = stack ? stack : DEFAULT_STACK;
	m->__main_stack = stack ? stack : DEFAULT_MAIN_STACK;
	m->__trace_file = (unsigned long)trace_file();

	/* These are about this one run, and not for the programs that it starts. */
	static const char *const own[] = { "BACKPLANE_SLICE", "BACKPLANE_TIMEOUT", "BACKPLANE_AUDIT", "BACKPLANE_STACK", "BACKPLANE_TRACE" };
	for (size_t i = 0; i < sizeof own / sizeof *own; i++)
		unsetenv(own[i]);
}
