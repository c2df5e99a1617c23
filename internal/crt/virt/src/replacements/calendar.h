/* What the files on calendar time share. */
#ifndef CALENDAR_H
#define CALENDAR_H

#include <time.h>

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR };

/* Division that rounds down, and its remainder. */
static inline long floor_divide(long n, long divisor)
{
	return n / divisor - (n % divisor < 0);
}

static inline long modulo(long n, long divisor)
{
	return n - floor_divide(n, divisor) * divisor;
}

static inline int is_leap(long year)
{
	return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* The days from 1970-01-01 to the first of a month. January is 0, and the month may be out of range. */
static inline long days_until(long year, long month)
{
	/* Years are counted from March, so that a leap day comes last. Each five months then have 153 days. */
	year += floor_divide(month - 2, 12);
	month = modulo(month - 2, 12);
	return 365 * year + floor_divide(year, 4) - floor_divide(year, 100) + floor_divide(year, 400) + (153 * month + 2) / 5 - 719468;
}

/* The year of a day that is counted from 1970-01-01. The first guess is off by one at most. */
static inline long year_of(long day)
{
	long year = 1970 + floor_divide(day * 400, 146097);

	return year - (day < days_until(year, 0)) + (day >= days_until(year + 1, 0));
}

/* Sunday is 0, and 1970-01-01 was a Thursday. */
static inline int weekday_of(long day)
{
	return modulo(day + 4, 7);
}

/* The seconds from 1970-01-01 to a time, as if it were in UTC. Its fields may be out of range. */
static inline long seconds_until(const struct tm *t)
{
	long days = days_until(t->tm_year + 1900L, t->tm_mon) + t->tm_mday - 1;

	return days * DAY + (long)t->tm_hour * HOUR + (long)t->tm_min * MINUTE + t->tm_sec;
}

/* When in a year the clocks change. */
struct rule {
	char kind; /* 'M' for a month, week and weekday; 'J' for a day from 1, without leap days; else a day from 0 */
	int month, week, day;
	long time; /* in seconds from midnight, on the clock as it was before */
};

/* Each pair is for standard time, and then for daylight saving time. */
struct zone {
	long offset[2]; /* in seconds east of UTC */
	int saves_daylight;
	struct rule end[2];
};

/* The zone that TZ describes, or else UTC. It calls tzset, as every user of the zone must. */
struct zone __bp_zone(void);

int __bp_in_daylight_time(const struct zone *, time_t);

/* The moment that a local time names. If tm_isdst is negative and the time comes twice, it is daylight saving time. */
time_t __bp_moment(const struct zone *, const struct tm *);

#endif
