/*
 * The functions of <string.h> and <wchar.h>, checked. Each checks exactly the bytes that the
 * standard lets it touch, and does so before anything is written.
 */
#include "wrap.h"
#include <ctype.h>
#include <stdlib.h>

size_t __real_strlen(const char *);
size_t __real_strnlen(const char *, size_t);
size_t __real_wcslen(const wchar_t *);

/* The size of a string, with its null. */
static size_t size_of(const char *s)
{
	return __real_strlen(s) + 1;
}

/* The bytes that a search reads if it stops after length of them, or at limit. */
static size_t up_to(size_t length, size_t limit)
{
	return length < limit ? length + 1 : limit;
}

/* The bytes that a search of a string has read, if it gave found. */
static size_t searched(const char *s, const char *found)
{
	return found ? (size_t)(found - s) + 1 : size_of(s);
}

/* The bytes of each string that a comparison reads. */
__BP_INLINE size_t compared(const char *a, const char *b, size_t limit, int ignores_case)
{
	size_t n = 0;

	while (n < limit && a[n] && (a[n] == b[n] || (ignores_case && tolower((unsigned char)a[n]) == tolower((unsigned char)b[n]))))
		n++;
	return up_to(n, limit);
}

WRAP(void *, memcpy, void *to, const void *from, size_t size)
{
	COPIES(to, from, size);
	return __real_memcpy(to, from, size);
}

WRAP(void *, mempcpy, void *to, const void *from, size_t size)
{
	COPIES(to, from, size);
	return __real_mempcpy(to, from, size);
}

WRAP(void *, memmove, void *to, const void *from, size_t size)
{
	COPIES(to, from, size);
	return __real_memmove(to, from, size);
}

WRAP(void, bcopy, const void *from, void *to, size_t size)
{
	COPIES(to, from, size);
	__real_bcopy(from, to, size);
}

WRAP(void *, memset, void *to, int c, size_t size)
{
	WRITES(to, size);
	return __real_memset(to, c, size);
}

WRAP(void, bzero, void *to, size_t size)
{
	WRITES(to, size);
	__real_bzero(to, size);
}

WRAP(int, memcmp, const void *a, const void *b, size_t size)
{
	READS_BOTH(a, b, size);
	return __real_memcmp(a, b, size);
}

WRAP(void *, memchr, const char *s, int c, size_t size)
{
	char *found = __real_memchr(s, c, size);

	READS(s, found ? (size_t)(found - s) + 1 : size);
	return found;
}

WRAP(void *, memrchr, const char *s, int c, size_t size)
{
	READS(s, size);
	return __real_memrchr(s, c, size);
}

WRAP(void *, memmem, const void *s, size_t size, const void *wanted, size_t wanted_size)
{
	READS(s, size);
	READS(wanted, wanted_size);
	return __real_memmem(s, size, wanted, wanted_size);
}

WRAP(void *, memccpy, void *to, const char *from, int c, size_t size)
{
	char *last = __real_memchr(from, c, size);
	size_t copied = last ? (size_t)(last - from) + 1 : size;

	COPIES(to, from, copied);
	return __real_memccpy(to, from, c, size);
}

WRAP(size_t, strlen, const char *s)
{
	size_t length = __real_strlen(s);

	READS(s, length + 1);
	return length;
}

WRAP(size_t, strnlen, const char *s, size_t limit)
{
	size_t length = __real_strnlen(s, limit);

	READS(s, up_to(length, limit));
	return length;
}

WRAP(char *, strcpy, char *to, const char *from)
{
	size_t size = size_of(from);

	COPIES(to, from, size);
	return __real_strcpy(to, from);
}

WRAP(char *, stpcpy, char *to, const char *from)
{
	size_t size = size_of(from);

	COPIES(to, from, size);
	return __real_stpcpy(to, from);
}

WRAP(char *, strncpy, char *to, const char *from, size_t size)
{
	READS(from, up_to(__real_strnlen(from, size), size));
	WRITES(to, size);
	return __real_strncpy(to, from, size);
}

WRAP(char *, stpncpy, char *to, const char *from, size_t size)
{
	READS(from, up_to(__real_strnlen(from, size), size));
	WRITES(to, size);
	return __real_stpncpy(to, from, size);
}

WRAP(size_t, strlcpy, char *to, const char *from, size_t room)
{
	size_t size = size_of(from);

	READS(from, size);
	WRITES(to, up_to(size - 1, room));
	return __real_strlcpy(to, from, room);
}

WRAP(char *, strcat, char *to, const char *from)
{
	size_t kept = __real_strlen(to), size = size_of(from);

	READS(to, kept + 1);
	COPIES(to + kept, from, size);
	return __real_strcat(to, from);
}

WRAP(char *, strncat, char *to, const char *from, size_t limit)
{
	size_t kept = __real_strlen(to), length = __real_strnlen(from, limit);

	READS(to, kept + 1);
	READS(from, up_to(length, limit));
	WRITES(to + kept, length + 1);
	return __real_strncat(to, from, limit);
}

WRAP(size_t, strlcat, char *to, const char *from, size_t room)
{
	size_t kept = __real_strnlen(to, room), size = size_of(from);

	READS(to, up_to(kept, room));
	READS(from, size);
	WRITES(to + kept, up_to(size - 1, room - kept));
	return __real_strlcat(to, from, room);
}

WRAP(size_t, strxfrm, char *to, const char *from, size_t room)
{
	size_t size = size_of(from);

	READS(from, size);
	WRITES(to, up_to(size - 1, room));
	return __real_strxfrm(to, from, room);
}

/* picolibc's strdup keeps no frame pointer, so its block would not say where it was allocated. */
static char *duplicate(const char *s, size_t length)
{
	char *copy = malloc(length + 1);

	if (copy)
		*(char *)__real_mempcpy(copy, s, length) = '\0';
	return copy;
}

WRAP(char *, strdup, const char *s)
{
	size_t length = __real_strlen(s);

	READS(s, length + 1);
	return IS_PROGRAMS_OWN(strdup) ? __real_strdup(s) : duplicate(s, length);
}

WRAP(char *, strndup, const char *s, size_t limit)
{
	size_t length = __real_strnlen(s, limit);

	READS(s, up_to(length, limit));
	return IS_PROGRAMS_OWN(strndup) ? __real_strndup(s, limit) : duplicate(s, length);
}

WRAP(int, strcmp, const char *a, const char *b)
{
	size_t size = compared(a, b, SIZE_MAX, 0);

	READS_BOTH(a, b, size);
	return __real_strcmp(a, b);
}

WRAP(int, strncmp, const char *a, const char *b, size_t limit)
{
	size_t size = compared(a, b, limit, 0);

	READS_BOTH(a, b, size);
	return __real_strncmp(a, b, limit);
}

WRAP(int, strcasecmp, const char *a, const char *b)
{
	size_t size = compared(a, b, SIZE_MAX, 1);

	READS_BOTH(a, b, size);
	return __real_strcasecmp(a, b);
}

WRAP(int, strncasecmp, const char *a, const char *b, size_t limit)
{
	size_t size = compared(a, b, limit, 1);

	READS_BOTH(a, b, size);
	return __real_strncasecmp(a, b, limit);
}

WRAP(char *, strchr, const char *s, int c)
{
	char *found = __real_strchr(s, c);

	READS(s, searched(s, found));
	return found;
}

WRAP(char *, strrchr, const char *s, int c)
{
	READS(s, size_of(s));
	return __real_strrchr(s, c);
}

WRAP(char *, strpbrk, const char *s, const char *set)
{
	char *found = __real_strpbrk(s, set);

	READS(set, size_of(set));
	READS(s, searched(s, found));
	return found;
}

WRAP(char *, strstr, const char *s, const char *wanted)
{
	char *found = __real_strstr(s, wanted);

	READS(wanted, size_of(wanted));
	READS(s, found ? found - s + __real_strlen(wanted) : size_of(s));
	return found;
}

WRAP(char *, strcasestr, const char *s, const char *wanted)
{
	char *found = __real_strcasestr(s, wanted);

	READS(wanted, size_of(wanted));
	READS(s, found ? found - s + __real_strlen(wanted) : size_of(s));
	return found;
}

WRAP(size_t, strspn, const char *s, const char *set)
{
	size_t length = __real_strspn(s, set);

	READS(set, size_of(set));
	READS(s, length + 1);
	return length;
}

WRAP(size_t, strcspn, const char *s, const char *set)
{
	size_t length = __real_strcspn(s, set);

	READS(set, size_of(set));
	READS(s, length + 1);
	return length;
}

/* The bytes that the search for a token reads. */
static size_t token_end(const char *s, const char *separators)
{
	size_t start = __real_strspn(s, separators);

	return start + __real_strcspn(s + start, separators) + 1;
}

WRAP(char *, strtok_r, char *s, const char *separators, char **rest)
{
	char *next = s ? s : *rest;

	if (next)
		READS(next, token_end(next, separators));
	return __real_strtok_r(s, separators, rest);
}

/* Where strtok goes on is its secret, so a later token is checked once it has been found. */
WRAP(char *, strtok, char *s, const char *separators)
{
	if (s)
		READS(s, token_end(s, separators));
	char *token = __real_strtok(s, separators);
	if (token)
		READS(token, size_of(token));
	return token;
}

WRAP(char *, strsep, char **rest, const char *separators)
{
	if (*rest)
		READS(*rest, __real_strcspn(*rest, separators) + 1);
	return __real_strsep(rest, separators);
}

WRAP(size_t, wcslen, const wchar_t *s)
{
	size_t length = __real_wcslen(s);

	READS(s, (length + 1) * sizeof *s);
	return length;
}

WRAP(wchar_t *, wcscpy, wchar_t *to, const wchar_t *from)
{
	size_t size = (__real_wcslen(from) + 1) * sizeof *from;

	COPIES(to, from, size);
	return __real_wcscpy(to, from);
}

WRAP(wchar_t *, wcscat, wchar_t *to, const wchar_t *from)
{
	size_t kept = __real_wcslen(to), size = (__real_wcslen(from) + 1) * sizeof *from;

	COPIES(to + kept, from, size);
	return __real_wcscat(to, from);
}

WRAP(wchar_t *, wmemset, wchar_t *to, wchar_t c, size_t count)
{
	WRITES(to, count * sizeof *to);
	return __real_wmemset(to, c, count);
}
