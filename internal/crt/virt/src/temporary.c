/* Temporary files. picolibc's mkstemp tries for ever where it may not create one. */
#include "stream.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#define PLACEHOLDER "XXXXXX"
#define PATTERN "T" PLACEHOLDER /* of tmpnam and tmpfile, in the current folder */

enum { LETTERS = sizeof PLACEHOLDER - 1 };

_Static_assert(sizeof PATTERN == L_tmpnam, "tmpnam's name fits its caller's array");

/* Writes LETTERS letters that are new in this run. They start from the time, so that runs which share a folder seldom meet. */
static void next_letters(char *letters)
{
	static const char alphabet[] = "abcdefghijklmnopqrstuvwxyz012345";
	static unsigned long count;
	unsigned long unset = 0;

	if (!__atomic_load_n(&count, __ATOMIC_RELAXED))
		SWAP_IF(&count, &unset, __bp_host(__BP_HOST_CLOCK, 0, 0, 0));
	unsigned long n = __atomic_add_fetch(&count, 1, __ATOMIC_RELAXED);
	for (int i = 0; i < LETTERS; i++, n /= 32)
		letters[i] = alphabet[n % 32];
}

/* What to do with a name: each fails with EEXIST if the name is taken. */
typedef int claim_name(const char *path, int flags);

static int create_file(const char *path, int flags)
{
	return __bp_open(path, (flags & ~O_ACCMODE) | O_RDWR | O_CREAT | O_EXCL, 0600);
}

static int create_folder(const char *path, int flags)
{
	(void)flags;
	return __bp_host(__BP_HOST_MKDIR, (long)path, 0700, 0);
}

static int find_free(const char *path, int flags)
{
	struct __bp_stat unused;

	(void)flags;
	if (__bp_host(__BP_HOST_STAT, (long)path, (long)&unused, 0) == 0)
		errno = EEXIST;
	return errno == ENOENT ? 0 : -1;
}

/* Tries names in the place of the pattern's XXXXXX, which stands before a suffix. Gives what claim gave, or -1. */
static int try_names(char *pattern, int suffix, claim_name *claim, int flags)
{
	long place = (long)strlen(pattern) - suffix - LETTERS;
	int before = errno, result = -1;

	if (suffix < 0 || place < 0 || memcmp(pattern + place, PLACEHOLDER, LETTERS) != 0) {
		errno = EINVAL;
		return -1;
	}
	for (int tries = 0; tries < TMP_MAX; tries++) {
		next_letters(pattern + place);
		if ((result = claim(pattern, flags)) >= 0 || errno != EEXIST)
			break;
	}
	if (result >= 0)
		errno = before;
	return result;
}

STANDARD int mkstemp(char *pattern)
{
	return try_names(pattern, 0, create_file, 0);
}

STANDARD int mkstemps(char *pattern, int suffix)
{
	return try_names(pattern, suffix, create_file, 0);
}

STANDARD int mkostemp(char *pattern, int flags)
{
	return try_names(pattern, 0, create_file, flags);
}

STANDARD int mkostemps(char *pattern, int suffix, int flags)
{
	return try_names(pattern, suffix, create_file, flags);
}

STANDARD char *mkdtemp(char *pattern)
{
	return try_names(pattern, 0, create_folder, 0) < 0 ? NULL : pattern;
}

STANDARD char *mktemp(char *pattern)
{
	if (try_names(pattern, 0, find_free, 0) < 0)
		*pattern = '\0';
	return pattern;
}

STANDARD char *tmpnam(char *name)
{
	static __thread char own[L_tmpnam];

	name = strcpy(name ? name : own, PATTERN);
	return try_names(name, 0, find_free, 0) < 0 ? NULL : name;
}

STANDARD FILE *tmpfile(void)
{
	char name[] = PATTERN;

	defer_abort(); /* or an abort could leave the file behind */
	int fd = try_names(name, 0, create_file, 0);
	if (fd >= 0)
		__bp_host(__BP_HOST_REMOVE, (long)name, __BP_REMOVE_FILE, 0);
	FILE *f = fd < 0 ? NULL : __bp_stream_on(fd, O_RDWR);
	if (fd >= 0 && !f)
		__bp_close(fd);
	allow_abort();
	return f;
}
