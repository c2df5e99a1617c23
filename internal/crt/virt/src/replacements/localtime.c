/*
 * Between seconds and calendar time. picolibc misreads a zone whose clocks change before midnight, as
 * Greenland's do, and gives a wrong year where one does not fit. Before 1.8.12, its mktime refuses
 * distant years.
 */
#define _GNU_SOURCE
#include "runtime.h"
#include "calendar.h"
#include <errno.h>
#include <limits.h>

static const struct zone utc;

/* Gives null, and leaves t alone, if the year does not fit. */
static struct tm *break_down(const struct zone *z, time_t when, struct tm *t)
{
	if (when < days_until(INT_MIN + 1901L, 0) * DAY || when >= days_until(INT_MAX + 1900L, 0) * DAY) {
		errno = EOVERFLOW;
		return NULL;
	}
	int daylight_time = __bp_in_daylight_time(z, when), month = 11;
	long local = when + z->offset[daylight_time], day = floor_divide(local, DAY), second = modulo(local, DAY), year = year_of(day);

	while (day < days_until(year, month))
		month--;
	*t = (struct tm){
		.tm_year = year - 1900,
		.tm_mon = month,
		.tm_mday = day - days_until(year, month) + 1,
		.tm_hour = second / HOUR,
		.tm_min = second % HOUR / MINUTE,
		.tm_sec = second % MINUTE,
		.tm_wday = weekday_of(day),
		.tm_yday = day - days_until(year, 0),
		.tm_isdst = daylight_time,
	};
	return t;
}

static struct tm *local_time(time_t when, struct tm *t)
{
	struct zone z = __bp_zone();

	return break_down(&z, when, t);
}

static time_t normalize(const struct zone *z, struct tm *t)
{
	time_t when = __bp_moment(z, t);

	return break_down(z, when, t) ? when : -1;
}

/* What gmtime and localtime give. */
static __thread struct tm own;

STANDARD struct tm *gmtime_r(const time_t *restrict when, struct tm *restrict t)
{
	return break_down(&utc, *when, t);
}

STANDARD struct tm *gmtime(const time_t *when)
{
	return break_down(&utc, *when, &own);
}

STANDARD struct tm *localtime_r(const time_t *restrict when, struct tm *restrict t)
{
	return local_time(*when, t);
}

STANDARD struct tm *localtime(const time_t *when)
{
	return local_time(*when, &own);
}

/* Some releases of picolibc declare the text as an array. */
#pragma GCC diagnostic ignored "-Warray-parameter"

STANDARD char *ctime_r(const time_t *when, char *text)
{
	struct tm t;

	return local_time(*when, &t) ? asctime_r(&t, text) : NULL;
}

STANDARD char *ctime(const time_t *when)
{
	return local_time(*when, &own) ? asctime(&own) : NULL;
}

STANDARD time_t timegm(struct tm *t)
{
	return normalize(&utc, t);
}

STANDARD time_t mktime(struct tm *t)
{
	struct zone z = __bp_zone();

	return normalize(&z, t);
}
