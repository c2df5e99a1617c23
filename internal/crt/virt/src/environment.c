/* Changing the environment. picolibc's setenv leaves it damaged when the heap is full. */
#include "runtime.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/lock.h>

extern char **environ;

static int refused(const char *name)
{
	if (name && *name && !strchr(name, '='))
		return 0;
	errno = EINVAL;
	return 1;
}

/* The place of name, or of the null at the end. */
static size_t place_of(const char *name)
{
	size_t i = 0, length = strlen(name);

	while (environ && environ[i] && (strncmp(environ[i], name, length) != 0 || environ[i][length] != '='))
		i++;
	return i;
}

/* Makes room after the first count entries. */
static int widen(size_t count)
{
	static char **own;
	int foreign = environ != own;
	char **wider = realloc(foreign ? NULL : own, (count + 2) * sizeof *wider);

	if (!wider)
		return 0;
	if (foreign)
		memcpy(wider, environ, count * sizeof *wider);
	wider[count] = wider[count + 1] = NULL;
	environ = own = wider;
	return 1;
}

/* An entry is never freed: another task may have it from getenv. They are kept in a list, so that none counts as a leak. */
static char *new_entry(size_t size)
{
	static struct entry {
		struct entry *older;
		char text[];
	} *volatile newest;
	struct entry *e = malloc(sizeof *e + size);

	if (!e)
		return NULL;
	e->older = newest;
	newest = e;
	return e->text;
}

static int set(const char *name, const char *value, int overwrite)
{
	size_t i = place_of(name), length = strlen(name);
	char *old = environ ? environ[i] : NULL;

	if (old && (!overwrite || strcmp(old + length + 1, value) == 0))
		return 0;
	char *entry = old || widen(i) ? new_entry(length + strlen(value) + 2) : NULL;
	if (!entry)
		return -1;
	memcpy(entry, name, length);
	entry[length] = '=';
	strcpy(entry + length + 1, value);
	environ[i] = entry;
	return 0;
}

STANDARD int setenv(const char *name, const char *value, int overwrite)
{
	if (refused(name))
		return -1;
	__LIBC_LOCK();
	int result = set(name, value, overwrite);
	__LIBC_UNLOCK();
	return result;
}

STANDARD int unsetenv(const char *name)
{
	if (refused(name))
		return -1;
	__LIBC_LOCK();
	for (size_t i; environ && environ[i = place_of(name)];)
		for (; environ[i]; i++)
			environ[i] = environ[i + 1];
	__LIBC_UNLOCK();
	return 0;
}
