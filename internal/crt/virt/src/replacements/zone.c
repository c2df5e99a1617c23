/* The time zone, as POSIX has it in TZ. It is parsed at each use, so there is no state to lock. */
#include "format.h"
#include "calendar.h"
#include <stdlib.h>
#include <string.h>

static int skip(const char **text, char wanted)
{
	if (**text != wanted)
		return 0;
	++*text;
	return 1;
}

static int is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/* Takes "CET" or "<+01>". Returns whether there was one. */
static int skip_name(const char **text)
{
	const char *start = *text;

	if (skip(text, '<')) {
		*text += strcspn(*text, ">");
		return skip(text, '>');
	}
	while ((**text | ('a' - 'A')) >= 'a' && (**text | ('a' - 'A')) <= 'z')
		++*text;
	return *text != start;
}

/* Takes [+-]hh[:mm[:ss]], and gives it in seconds. */
static long parse_time(const char **text)
{
	int sign = !skip(text, '+') && skip(text, '-') ? -1 : 1;
	long seconds = parse_number(text) * HOUR;

	for (int unit = MINUTE; unit && skip(text, ':'); unit /= 60)
		seconds += parse_number(text) * unit;
	return sign * seconds;
}

static struct rule parse_rule(const char **text)
{
	struct rule r = { .kind = **text, .time = 2 * HOUR };

	if (skip(text, 'M')) {
		r.month = parse_number(text) - 1;
		skip(text, '.');
		r.week = parse_number(text);
		skip(text, '.');
	} else {
		skip(text, 'J');
	}
	r.day = parse_number(text);
	if (skip(text, '/'))
		r.time = parse_time(text);
	return r;
}

struct zone __bp_zone(void)
{
	const char *text = getenv("TZ");
	struct zone z = { 0 };

	tzset();
	if (!text)
		return z;
	skip(&text, ':');
	if (!skip_name(&text))
		return z;
	z.offset[0] = z.offset[1] = -parse_time(&text);
	if (!(z.saves_daylight = skip_name(&text)))
		return z;
	z.offset[1] = is_digit(*text) || *text == '+' || *text == '-' ? -parse_time(&text) : z.offset[0] + HOUR;
	if (*text != ',')
		text = ",M3.2.0,M11.1.0"; /* the rules of the United States */
	for (int i = 0; i < 2; i++) {
		skip(&text, ',');
		z.end[i] = parse_rule(&text);
	}
	return z;
}

/* In days from 1970-01-01. */
static long day_of(const struct rule *r, long year)
{
	long first = days_until(year, r->month);

	if (r->kind == 'J')
		return first + r->day - 1 + (r->day >= 60 && is_leap(year));
	if (r->kind != 'M')
		return first + r->day;

	/* The fifth week stands for the last. */
	long day = first + modulo(r->day - weekday_of(first), 7) + 7 * (r->week - 1L);
	return day < days_until(year, r->month + 1L) ? day : day - 7;
}

int __bp_in_daylight_time(const struct zone *z, time_t when)
{
	if (!z->saves_daylight)
		return 0;

	long year = year_of(floor_divide(when + z->offset[0], DAY)), end[2];
	for (int i = 0; i < 2; i++)
		end[i] = day_of(&z->end[i], year) * DAY + z->end[i].time - z->offset[i];
	return end[0] <= end[1] ? when >= end[0] && when < end[1] : when >= end[0] || when < end[1];
}

time_t __bp_moment(const struct zone *z, const struct tm *t)
{
	long local = seconds_until(t);

	return local - z->offset[t->tm_isdst < 0 ? __bp_in_daylight_time(z, local - z->offset[1]) : t->tm_isdst > 0];
}
