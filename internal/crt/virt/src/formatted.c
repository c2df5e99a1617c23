/* The families of printf and scanf: where their text goes to and comes from. print.c and scan.c do the conversions. */
#include "stream.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Takes the stream's lock. */
static int print_to_file(FILE *f, const char *format, va_list rest)
{
	__bp_stream_begin(f);
	int result = __bp_allows(f, __SWR) ? __bp_print(f, format, rest) : EOF;
	return __bp_stream_end(f) ? EOF : result;
}

/* The linker sends calls of vfprintf here; see wrapped in virt.go. */
int __wrap_vfprintf(FILE *f, const char *format, va_list rest)
{
	return print_to_file(f, format, rest);
}

STANDARD int vprintf(const char *format, va_list rest)
{
	return print_to_file(stdout, format, rest);
}

STANDARD int fprintf(FILE *f, const char *format, ...)
{
	FORWARD(format, print_to_file(f, format, rest));
}

STANDARD int printf(const char *format, ...)
{
	FORWARD(format, print_to_file(stdout, format, rest));
}

__attribute__((format(printf, 1, 2))) static int complain(const char *format, ...)
{
	FORWARD(format, print_to_file(stderr, format, rest));
}

STANDARD void perror(const char *prefix)
{
	int prefixed = prefix && *prefix;

	complain("%s%s%s\n", prefixed ? prefix : "", prefixed ? ": " : "", strerror(errno));
}

/* A FILE on a string. */
struct text {
	FILE file;
	char *next;
	size_t room; /* for writing, with the null at the end */
};

static int put_in_text(char c, FILE *f)
{
	struct text *t = (struct text *)f;

	if (t->room > 1) {
		*t->next++ = c;
		t->room--;
	}
	return 0;
}

static int print_to_text(char *text, size_t room, const char *format, va_list rest)
{
	struct text t = { FDEV_SETUP_STREAM(put_in_text, NULL, NULL, __SWR), text, room };
	int result = __bp_print(&t.file, format, rest);

	if (room)
		*t.next = '\0';
	return result;
}

STANDARD int vsnprintf(char *text, size_t room, const char *format, va_list rest)
{
	return print_to_text(text, room, format, rest);
}

STANDARD int vsprintf(char *text, const char *format, va_list rest)
{
	return print_to_text(text, SIZE_MAX, format, rest);
}

STANDARD int snprintf(char *text, size_t room, const char *format, ...)
{
	FORWARD(format, print_to_text(text, room, format, rest));
}

STANDARD int sprintf(char *text, const char *format, ...)
{
	FORWARD(format, print_to_text(text, SIZE_MAX, format, rest));
}

/* Prints twice, first to learn the size. Another process may change a string in between, which cuts the text short. */
static int print_to_heap(char **text, const char *format, va_list rest)
{
	va_list again;

	va_copy(again, rest);
	int size = print_to_text(NULL, 0, format, rest);
	*text = size < 0 ? NULL : malloc(size + 1UL);
	int printed = *text ? print_to_text(*text, size + 1UL, format, again) : -1;
	va_end(again);
	return printed < size ? printed : size;
}

STANDARD int vasprintf(char **text, const char *format, va_list rest)
{
	return print_to_heap(text, format, rest);
}

STANDARD int asprintf(char **text, const char *format, ...)
{
	FORWARD(format, print_to_heap(text, format, rest));
}

static int print_to_descriptor(int fd, const char *format, va_list rest)
{
	char *text;
	int size = print_to_heap(&text, format, rest);

	for (long done = 0, n; done < size; done += n)
		if ((n = __bp_write(fd, text + done, size - done)) < 0) {
			size = -1;
			break;
		}
	free(text);
	return size;
}

STANDARD int vdprintf(int fd, const char *format, va_list rest)
{
	return print_to_descriptor(fd, format, rest);
}

STANDARD int dprintf(int fd, const char *format, ...)
{
	FORWARD(format, print_to_descriptor(fd, format, rest));
}

/* Takes the stream's lock. */
static int scan_file(FILE *f, const char *format, va_list rest)
{
	__bp_stream_begin(f);
	int result = __bp_allows(f, __SRD) ? __bp_scan(f, format, rest) : EOF;
	__bp_stream_end(f);
	return result;
}

int __wrap_vfscanf(FILE *f, const char *format, va_list rest)
{
	return scan_file(f, format, rest);
}

STANDARD int vscanf(const char *format, va_list rest)
{
	return scan_file(stdin, format, rest);
}

STANDARD int fscanf(FILE *f, const char *format, ...)
{
	FORWARD(format, scan_file(f, format, rest));
}

STANDARD int scanf(const char *format, ...)
{
	FORWARD(format, scan_file(stdin, format, rest));
}

static int get_from_text(FILE *f)
{
	struct text *t = (struct text *)f;

	return *t->next ? (unsigned char)*t->next++ : _FDEV_EOF;
}

static int scan_text(const char *text, const char *format, va_list rest)
{
	struct text t = { FDEV_SETUP_STREAM(NULL, get_from_text, NULL, __SRD), (char *)text, 0 };

	return __bp_scan(&t.file, format, rest);
}

STANDARD int vsscanf(const char *text, const char *format, va_list rest)
{
	return scan_text(text, format, rest);
}

STANDARD int sscanf(const char *text, const char *format, ...)
{
	FORWARD(format, scan_text(text, format, rest));
}
