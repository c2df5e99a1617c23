/* The conversions of text to integers. */
#include "common.h"
#include <inttypes.h>
#include <wchar.h>

static char text[200];
static wchar_t wide[COUNT(text)];

static void begin(const char *name, int base)
{
	put(name);
	put_char(' ');
	put_quoted(text);
	put_number(base);
	put_char('\t');
	errno = 0;
}

static void end(long value, long used)
{
	put_errno(errno);
	put_number(value);
	put_number(used);
	put_char('\n');
}

/* With a bad base the end pointer need not be set. */
#define CONVERT(name, from) \
	{ \
		__typeof__(&from[0]) rest = from; \
		begin(#name, base); \
		long value = name(from, &rest, base); \
		end(value, rest - from); \
	}

static void convert(int base)
{
	for (int i = 0; (wide[i] = text[i]);)
		i++;
	CONVERT(strtol, text);
	CONVERT(strtoul, text);
	CONVERT(strtoll, text);
	CONVERT(strtoull, text);
	CONVERT(strtoimax, text);
	CONVERT(strtoumax, text);
	CONVERT(wcstol, wide);
	CONVERT(wcstoul, wide);
	CONVERT(wcstoll, wide);
	CONVERT(wcstoull, wide);
	CONVERT(wcstoimax, wide);
	CONVERT(wcstoumax, wide);

	/* These are not defined for a number that does not fit. */
	errno = 0;
	long value = strtol(text, NULL, 10);
	if (base != 10 || value == LONG_MIN || value == LONG_MAX)
		return;
	begin("atol", base);
	end(atol(text), 0);
	begin("atoll", base);
	end(atoll(text), 0);
	begin("atoi", base);
	end(value == (int)value ? atoi(text) : 0, 0);
}

static const char *const edges[] = {
	"", " ", "+", "-", "+-1", "- 1", " \t\n\v\f\r1", "0", "-0", "08", "0x", "-0x", "0xg", "0X1f", "-0x1F", "00x1", "0x0x1", "0x-1", "x1",
	"zZ", "1@", "1[", "1`", "1{", "1/", "1:", "1\xb1", "-1", "2147483647", "-2147483648", "4294967296", "9223372036854775807",
	"9223372036854775808", "-9223372036854775808", "-9223372036854775809", "18446744073709551615", "18446744073709551616",
	"-18446744073709551615", "-18446744073709551616", "99999999999999999999999x", "0x8000000000000000", "0x10000000000000000",
	"-100000000000000000000000000000000000000000000000000000000000000010",
	"000000000000000000000000000000000000001",
};

static char *spell_in(char *to, bits n, int base)
{
	if (n >= (bits)base)
		to = spell_in(to, n / base, base);
	*to++ = "0123456789aBcDeFgHiJkLmNoPqRsTuVwXyZ"[n % base];
	*to = '\0';
	return to;
}

int main(int argc, char **argv)
{
	static const int bases[] = { 0, 2, 8, 10, 16, 36, 1, 37, -1 };

	(void)argc;
	start(argv);
	for (int i = 0; i < COUNT(edges) * COUNT(bases); i++) {
		strcpy(text, edges[i / COUNT(bases)]);
		convert(bases[i % COUNT(bases)]);
	}
	for (int i = 0; i < cases; i++) {
		int base = below(3) ? between(2, 36) : 10, size = between(63, 65);
		bits n = random_bits();

		n = below(2) ? n >> between(58, 127) : ((bits)1 << size) + between(-40, 40);
		char *end = spell_in(stpcpy(text, PICK(((const char *[]){ "", "-", " +" }))), n, base);
		strcpy(end, PICK(((const char *[]){ "", " 1", ".5", "z" })));
		convert(base);
	}
	flush();
	return 0;
}
