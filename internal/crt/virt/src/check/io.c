/* Input, output and sprintf, checked. */
#include "stream.h"
#include "wrap.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/types.h>

void *__real_memcpy(void *, const void *, size_t);
size_t __real_strlen(const char *);

/*
 * Where input is put. Only the bytes that arrive count as written, and their number is not known beforehand.
 * So if the program's buffer is not all in use, they go to a spare one first, where they can harm nothing.
 */
struct input {
	const char *called;
	void *buffer, *place;
};

static struct input begin_input(const char *called, void *buffer, size_t room)
{
	struct input in = { called, buffer, buffer };

	if (!is_live_range((uintptr_t)buffer, room) && !(in.place = malloc(room)))
		__bp_check_for(called, ORIGIN, buffer, room, WRITE);
	return in;
}

static void end_input(struct input in, ssize_t count)
{
	if (count > 0)
		__bp_check_for(in.called, ORIGIN, in.buffer, count, WRITE);
	if (in.place == in.buffer)
		return;
	if (count > 0)
		__real_memcpy(in.buffer, in.place, count);
	free(in.place);
}

WRAP(ssize_t, read, long fd, void *buffer, size_t room)
{
	if (IS_PROGRAMS_OWN(read))
		return __real_read(fd, buffer, room);
	struct input in = begin_input(CALLED, buffer, room);
	ssize_t count = __real_read(fd, in.place, room);
	end_input(in, count);
	return count;
}

WRAP(ssize_t, pread, int fd, void *buffer, size_t room, off_t offset)
{
	struct input in = begin_input(CALLED, buffer, room);
	ssize_t count = __real_pread(fd, in.place, room, offset);

	end_input(in, count);
	return count;
}

WRAP(size_t, fread, void *buffer, size_t size, size_t count, FILE *f)
{
	struct input in = begin_input(CALLED, buffer, size * count);
	size_t bytes = __real_fread(in.place, 1, size * count, f);

	end_input(in, bytes);
	return bytes ? bytes / size : 0;
}

WRAP(char *, fgets, char *buffer, int room, FILE *f)
{
	struct input in = begin_input(CALLED, buffer, room > 0 ? room : 0);
	char *line = __real_fgets(in.place, room, f);

	end_input(in, line ? __real_strlen(line) + 1 : 0);
	return line ? buffer : NULL;
}

WRAP(ssize_t, write, long fd, const void *data, size_t size)
{
	if (!IS_PROGRAMS_OWN(write))
		READS(data, size);
	return __real_write(fd, data, size);
}

WRAP(ssize_t, pwrite, int fd, const void *data, size_t size, off_t offset)
{
	READS(data, size);
	return __real_pwrite(fd, data, size, offset);
}

WRAP(size_t, fwrite, const void *data, size_t size, size_t count, FILE *f)
{
	READS(data, size * count);
	return __real_fwrite(data, size, count, f);
}

WRAP(int, puts, const char *text)
{
	READS(text, __real_strlen(text) + 1);
	return __real_puts(text);
}

WRAP(int, fputs, const char *text, FILE *f)
{
	READS(text, __real_strlen(text) + 1);
	return __real_fputs(text, f);
}

int __real_vsnprintf(char *, size_t, const char *, va_list);

/* The bytes that vsnprintf writes, if it gives length. */
static size_t printed(int length, size_t room)
{
	return length < 0 ? 0 : (size_t)length < room ? length + 1UL : room;
}

/* If the text could overrun a heap block, it is measured first. */
static int print_checked(const char *called, char *text, size_t room, const char *format, va_list arguments)
{
	if (room == SIZE_MAX ? is_in_heap((uintptr_t)text) : !is_live_range((uintptr_t)text, room)) {
		va_list again;
		va_copy(again, arguments);
		__bp_check_for(called, ORIGIN, text, printed(__real_vsnprintf(NULL, 0, format, again), room), WRITE);
		va_end(again);
	}
	int length = __real_vsnprintf(text, room, format, arguments);
	__bp_check_for(called, ORIGIN, text, printed(length, room), WRITE);
	return length;
}

WRAP(int, vsnprintf, char *text, size_t room, const char *format, va_list arguments)
{
	return print_checked(CALLED, text, room, format, arguments);
}

WRAP(int, vsprintf, char *text, const char *format, va_list arguments)
{
	return print_checked(CALLED, text, SIZE_MAX, format, arguments);
}

WRAP(int, snprintf, char *text, size_t room, const char *format, ...)
{
	FORWARD(format, print_checked(CALLED, text, room, format, rest));
}

WRAP(int, sprintf, char *text, const char *format, ...)
{
	FORWARD(format, print_checked(CALLED, text, SIZE_MAX, format, rest));
}

/* Numbers are read from a string up to where they end, so only its first byte is sure to be. */

WRAP(int, atoi, const char *text)
{
	READS(text, 1);
	return __real_atoi(text);
}

WRAP(long, strtol, const char *text, char **end, int base)
{
	READS(text, 1);
	return __real_strtol(text, end, base);
}

WRAP(unsigned long, strtoul, const char *text, char **end, int base)
{
	READS(text, 1);
	return __real_strtoul(text, end, base);
}

WRAP(double, strtod, const char *text, char **end)
{
	READS(text, 1);
	return __real_strtod(text, end);
}
