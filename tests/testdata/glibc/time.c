/* strftime, and the functions that make its argument. */
#include "common.h"
#include <time.h>
#include <wchar.h>

#pragma GCC diagnostic ignored "-Wformat"

/* Each has its rules in full, so that the host reads no file. */
static const char *const zones[] = {
	"UTC0", "JST-9", "EST5EDT,M3.2.0,M11.1.0", "CET-1CEST,M3.5.0,M10.5.0/3", "AEST-10AEDT,M10.1.0,M4.1.0/3", "<+0545>-5:45",
	"NST3:30NDT,J60/0:01,J300/0:01", "<-03>3<-02>,59,299/1:30:15", "LHST-10:30LHDT-11,M10.1.0,M4.1.0",
	"<-02>2<-01>,M3.5.0/-1,M10.5.0/0", "IST-2IDT,M3.4.4/26,M10.5.0",
};

static const char *zone;

static void begin(const char *name, const char *detail, time_t when)
{
	put(name);
	put(detail);
	put_char(' ');
	put_quoted(zone);
	put_number(when);
	put_char('\t');
}

static void put_fields(const struct tm *t)
{
	const int fields[] = { t->tm_year, t->tm_mon, t->tm_mday, t->tm_hour, t->tm_min, t->tm_sec, t->tm_wday, t->tm_yday, t->tm_isdst };

	for (int i = 0; i < COUNT(fields); i++)
		put_number(fields[i]);
	put_char('\n');
}

static void format(const char *name, const char *conversion, size_t room, const struct tm *t, time_t when)
{
	char text[200];
	size_t size = strftime(text, room, conversion, t);

	begin(name, conversion, when);
	put_number(size);
	put_quoted(size ? text : "");
	put_char('\n');
}

static void format_all(const struct tm *t, time_t when)
{
	/* Those of ISO C and POSIX, and glibc's extensions. */
	static const char *const whole[] = {
		"%a%A%b%B%h", "%c", "%C", "%d%e", "%D", "%F", "%g", "%G", "%H%I%k%l", "%j", "%m%M%S", "%n%t%%", "%p%P", "%r", "%R%T", "%s", "%u%w",
		"%U", "%V", "%W", "%x%X", "%y", "%Y", "%z", "%Z", "%Ec%EC%Ex%EX%Ey%EY", "%Od%Oe%OH%OI%Om%OM%OS%Ou%OU%OV%Ow%OW%Oy", "%06Y", "%012F", "%03C",
		"%-d %-m %-H %-j %-e", "%_d %_m %_S %_5j", "%0e %0k %5d %3u", "%^a %^B %^c", "%10A %12T %010b %12F", "%Q %",
	};
	wchar_t wide[100];

	for (int i = 0; i < COUNT(whole); i++)
		format("strftime", whole[i], 200, t, when);
	format("strftime(room)", "%F,%b", below(17), t, when);
	begin("wcsftime", "", when);
	put_hex(wide, wcsftime(wide, COUNT(wide), L"%c %G-%V %z %Z", t) * sizeof *wide);
	put_char('\n');
}

static void try(time_t when)
{
	struct tm t;

	begin("gmtime", "", when);
	put_fields(gmtime_r(&when, &t));
	begin("timegm", "", when);
	put_number(timegm(&t));
	put_fields(&t);
	begin("localtime", "", when);
	put_fields(localtime_r(&when, &t));
	if (t.tm_year >= 1000 - 1900 && t.tm_year <= 9999 - 1900) { /* libraries pad other years differently */
		format_all(&t, when);
		begin("ctime", "", when);
		put_quoted(ctime(&when));
		put_char('\n');
	}
	begin("mktime", "", when);
	put_number(mktime(&t));
	put_fields(&t);

	/* Fields out of their ranges, at a time of day when no zone's clocks change. */
	t.tm_mon += between(0, 40);
	t.tm_mday += between(-20, 1000);
	t.tm_hour = 12 + 24 * between(-2, 2);
	t.tm_min = between(-200, 200);
	t.tm_sec = between(-4000, 4000);
	t.tm_isdst = strchr(zone, ',') ? between(-1, 1) : -1;
	begin("mktime(unusual)", "", when);
	put_number(mktime(&t));
	put_fields(&t);
}

static void set_zone(const char *name)
{
	setenv("TZ", zone = name, 1);
	tzset();
}

int main(int argc, char **argv)
{
	const long day = 86400, year = 31556952;
	static const time_t edges[] = { 0, -1, 951782400, 4107542400, INT_MAX, INT_MAX + 1L, INT_MIN, -62135596800, 253402300799, 1L << 40, -(1L << 40) };

	(void)argc;
	start(argv);
	set_zone(zones[0]);
	for (int i = 0; i < COUNT(edges); i++)
		try(edges[i]);
	for (int i = 0; i < cases; i++) {
		/* glibc applies a zone's rules only from 1970. The turn of the year tries the numbers of weeks. */
		set_zone(PICK(zones));
		time_t when = (strchr(zone, ',') ? between(2, 200) : between(-900, 900)) * year;
		try(when + (below(2) ? between(-8 * day, 8 * day) : below(year)));
	}
	/* Years that do not fit. */
	for (int i = 0; i < 2; i++) {
		time_t when = i ? 1L << 60 : LONG_MIN;
		struct tm t = { .tm_year = i ? INT_MAX : INT_MIN, .tm_mon = i ? 24 : -24 };
		begin("overflow", "", when);
		put_number(!gmtime(&when));
		put_number(!localtime(&when));
		put_number(mktime(&t));
		put_char('\n');
	}
	/* The seconds at which the clocks change in two years, found by bisection. */
	for (int i = 0; i < COUNT(zones); i++) {
		set_zone(zones[i]);
		time_t first = between(2, 200) * year;
		for (time_t low = first; low < first + 2 * year; low += 30 * day) {
			time_t a = low, b = low + 30 * day;
			int before = localtime(&a)->tm_isdst;
			while (b - a > 1) {
				time_t middle = (a + b) / 2;
				*(localtime(&middle)->tm_isdst == before ? &a : &b) = middle;
			}
			begin("localtime(change)", "", low);
			put_number(b);
			put_fields(localtime(&b));
		}
	}
	flush();
	return 0;
}
