/*
 * Calendar time to text. picolibc's %s is a day off in distant years, and 1.8.12 pads %F wrongly.
 * 1.8 has no wcsftime. Flags and widths are those of glibc.
 */
#define _GNU_SOURCE
#include "format.h"
#include "runtime.h"
#include "calendar.h"
#include <limits.h>
#include <locale.h>
#include <string.h>
#include <wchar.h>

/* A string of either kind of character. */
struct output {
	void *text;
	int wide;
	size_t room;
	size_t count; /* goes on past the room */
};

/* What stands between a percent sign and its letter. */
struct style {
	char pad; /* one of "0+_-", or 0 for the conversion's own */
	int capitals;
	long width;
};

static const char *const days[] = { "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday" };
static const char *const months[] = {
	"January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December",
};

#define NAME(names, i) ((size_t)(i) < sizeof names / sizeof *names ? names[i] : "?")

static void put(struct output *out, wchar_t c)
{
	if (out->count < out->room && out->wide)
		((wchar_t *)out->text)[out->count] = c;
	else if (out->count < out->room)
		((char *)out->text)[out->count] = c;
	out->count++;
}

static void repeat(struct output *out, char c, long times)
{
	while (times-- > 0 && out->count <= out->room)
		put(out, c);
}

static void put_text(struct output *out, struct style s, const char *text, size_t most)
{
	long size = strnlen(text, most);

	repeat(out, s.pad == '0' ? '0' : ' ', s.width - size);
	for (; size--; text++)
		put(out, s.capitals && *text >= 'a' && *text <= 'z' ? *text - 'a' + 'A' : *text);
}

/* The width and the pad are the conversion's own, which the style overrides. */
static void put_number(struct output *out, struct style s, long n, int width, char pad)
{
	char room[20], *end = room + sizeof room, *digits = end;

	for (long rest = n; rest || digits == end; rest /= 10)
		*--digits = '0' + (rest < 0 ? -(rest % 10) : rest % 10);
	if (s.pad)
		pad = s.pad;
	long padding = (s.width > width || pad == '-' ? s.width : width) - (end - digits) - (n < 0);
	int spaces = pad == '_' || pad == '-';

	repeat(out, ' ', spaces ? padding : 0);
	if (n < 0)
		put(out, '-');
	repeat(out, '0', spaces ? 0 : padding);
	while (digits < end)
		put(out, *digits++);
}

/* With the flag +, a year or a century that takes more than its usual digits gets a sign. */
static void put_year(struct output *out, struct style s, long n, int usual_digits)
{
	if (s.pad == '+' && n >= 0 && (s.width > usual_digits || n >= (usual_digits == 2 ? 100 : 10000))) {
		put(out, '+');
		s.width--;
	}
	put_number(out, s, n, usual_digits == 2 && !s.width ? 2 : 1, '0');
}

/* An ISO 8601 week belongs to the year of its Thursday. Returns that year, and sets the number of the week. */
static long iso_year(const struct tm *t, int *week)
{
	long thursday = days_until(t->tm_year + 1900L, 0) + t->tm_yday - modulo(t->tm_wday - 1L, 7) + 3, year = year_of(thursday);

	*week = (thursday - days_until(year, 0)) / 7 + 1;
	return year;
}

static void put_offset(struct output *out, const struct tm *t)
{
	long minutes = __bp_zone().offset[t->tm_isdst > 0] / MINUTE, size = minutes < 0 ? -minutes : minutes;

	put(out, minutes < 0 ? '-' : '+');
	put_number(out, (struct style){ 0 }, size / 60 * 100 + size % 60, 4, '0');
}

static void put_seconds(struct output *out, struct style s, const struct tm *t)
{
	struct zone z = __bp_zone();

	put_number(out, s, __bp_moment(&z, t), 1, '_');
}

static void put_format(struct output *, const void *format, int wide, const struct tm *);

/* A conversion that stands for several. */
static void put_compound(struct output *out, struct style s, const char *format, const struct tm *t)
{
	char text[64];
	struct output parts = { text, 0, sizeof text, 0 };

	put_format(&parts, format, 0, t);
	put_text(out, s, text, parts.count < sizeof text ? parts.count : sizeof text);
}

static void put_date(struct output *out, struct style s, const struct tm *t)
{
	if (!s.pad && !s.width)
		s = (struct style){ .pad = '+', .width = 10 };
	s.width = s.width > 6 ? s.width - 6 : 0;
	put_year(out, (struct style){ s.pad ? s.pad : '_', 0, s.width }, t->tm_year + 1900L, 4);
	put_format(out, "-%m-%d", 0, t);
}

/* Returns whether the conversion is a known one. */
static int convert(struct output *out, struct style s, wchar_t letter, const struct tm *t)
{
	const long year = t->tm_year + 1900L, hour = (t->tm_hour + 11L) % 12 + 1;
	int week;

	switch (letter) {
	case 'a': put_text(out, s, NAME(days, t->tm_wday), 3); break;
	case 'A': put_text(out, s, NAME(days, t->tm_wday), INT_MAX); break;
	case 'b':
	case 'h': put_text(out, s, NAME(months, t->tm_mon), 3); break;
	case 'B': put_text(out, s, NAME(months, t->tm_mon), INT_MAX); break;
	case 'c': put_compound(out, s, "%a %b %e %H:%M:%S %Y", t); break;
	case 'C': put_year(out, s, floor_divide(year, 100), 2); break;
	case 'd': put_number(out, s, t->tm_mday, 2, '0'); break;
	case 'D':
	case 'x': put_compound(out, s, "%m/%d/%y", t); break;
	case 'e': put_number(out, s, t->tm_mday, 2, '_'); break;
	case 'F': put_date(out, s, t); break;
	case 'g': put_number(out, s, modulo(iso_year(t, &week), 100), 2, '0'); break;
	case 'G': put_year(out, s, iso_year(t, &week), 4); break;
	case 'H': put_number(out, s, t->tm_hour, 2, '0'); break;
	case 'I': put_number(out, s, hour, 2, '0'); break;
	case 'j': put_number(out, s, t->tm_yday + 1L, 3, '0'); break;
	case 'k': put_number(out, s, t->tm_hour, 2, '_'); break;
	case 'l': put_number(out, s, hour, 2, '_'); break;
	case 'm': put_number(out, s, t->tm_mon + 1L, 2, '0'); break;
	case 'M': put_number(out, s, t->tm_min, 2, '0'); break;
	case 'n': put_text(out, s, "\n", 1); break;
	case 'p': put_text(out, s, t->tm_hour < 12 ? "AM" : "PM", 2); break;
	case 'P': put_text(out, s, t->tm_hour < 12 ? "am" : "pm", 2); break;
	case 'r': put_compound(out, s, "%I:%M:%S %p", t); break;
	case 'R': put_compound(out, s, "%H:%M", t); break;
	case 's': put_seconds(out, s, t); break;
	case 'S': put_number(out, s, t->tm_sec, 2, '0'); break;
	case 't': put_text(out, s, "\t", 1); break;
	case 'T':
	case 'X': put_compound(out, s, "%H:%M:%S", t); break;
	case 'u': put_number(out, s, t->tm_wday ? t->tm_wday : 7, 1, '0'); break;
	case 'U': put_number(out, s, (t->tm_yday + 7L - t->tm_wday) / 7, 2, '0'); break;
	case 'V': put_number(out, s, (iso_year(t, &week), week), 2, '0'); break;
	case 'w': put_number(out, s, t->tm_wday, 1, '0'); break;
	case 'W': put_number(out, s, (t->tm_yday + 7L - modulo(t->tm_wday - 1L, 7)) / 7, 2, '0'); break;
	case 'y': put_number(out, s, modulo(year, 100), 2, '0'); break;
	case 'Y': put_year(out, s, year, 4); break;
	case 'z':
		if (t->tm_isdst >= 0)
			put_offset(out, t);
		break;
	case 'Z':
		tzset();
		put_text(out, s, t->tm_isdst < 0 ? "" : tzname[t->tm_isdst > 0], INT_MAX);
		break;
	case '%': put_text(out, s, "%", 1); break;
	default: return 0;
	}
	return 1;
}

/* A conversion that is not known is copied as it stands. */
static void put_format(struct output *out, const void *format, int wide, const struct tm *t)
{
#define AT(i) (wide ? ((const wchar_t *)format)[i] : ((const unsigned char *)format)[i])
	for (size_t i = 0; AT(i); i++) {
		struct style s = { 0 };
		size_t at = i + 1;

		if (AT(i) != '%') {
			put(out, AT(i));
			continue;
		}
		for (wchar_t c; (c = AT(at)) == '^' || c == '0' || c == '+' || c == '_' || c == '-'; at++)
			if (c == '^')
				s.capitals = 1;
			else
				s.pad = c;
		for (; AT(at) >= '0' && AT(at) <= '9'; at++)
			if (s.width < INT_MAX)
				s.width = s.width * 10 + AT(at) - '0';
		at += AT(at) == 'E' || AT(at) == 'O'; /* the only locale has no other forms */
		if (convert(out, s, AT(at), t))
			i = at;
		else
			put(out, '%');
	}
}

static size_t format_time(void *text, size_t room, const void *format, int wide, const struct tm *t)
{
	struct output out = { text, wide, room, 0 };

	put_format(&out, format, wide, t);
	put(&out, 0);
	return out.count <= room ? out.count - 1 : 0;
}

/* Defines a function, and its form that is given the only locale. */
#define FORMATTER(name, character) \
	STANDARD size_t name(character *restrict text, size_t room, const character *restrict format, const struct tm *restrict t) \
	{ \
		return format_time(text, room, format, sizeof *text > 1, t); \
	} \
	STANDARD size_t name##_l(character *restrict text, size_t room, const character *restrict format, const struct tm *restrict t, locale_t locale) \
	{ \
		(void)locale; \
		return format_time(text, room, format, sizeof *text > 1, t); \
	}

FORMATTER(strftime, char)
FORMATTER(wcsftime, wchar_t)
