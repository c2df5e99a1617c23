/* strtod and its relatives, and scanf's conversions of the same texts. */
#include "common.h"
#include <wchar.h>

static char text[40000];
static wchar_t wide[COUNT(text)];

#ifdef __GLIBC__
#define wcstold wcstof128
#define strtold strtof128
#endif

/* The name, and as much of the text as a report needs. */
static void begin(const char *name, int mode)
{
	char start[100] = "";

	put(name);
	put_char(' ');
	put_quoted(strncat(start, text, sizeof start - 1));
	put(mode_names[mode]);
	put_char('\t');
	fesetround(modes[mode]);
	errno = 0;
}

static void end(const struct format *f, const void *value, long used)
{
	int error = errno;
	bits b = 0, sign = (bits)1 << (8 * f->size - 1), infinity = encode(f, f->bias + 1, 0);

	fesetround(FE_TONEAREST);
	memcpy(&b, value, f->size);
	if (b % sign > infinity)
		put("nan ");
	else
		put_hex(value, f->size);
	put_number(used);
	/* Machines differ on whether what rounds up to the least normal number underflows. */
	if (b % sign != encode(f, 1 - f->bias, 0) && b % sign <= infinity)
		put_errno(error);
	put_char('\n');
}

#define CONVERT(name, type, f, from) \
	{ \
		__typeof__(&from[0]) rest; \
		begin(#name, mode); \
		type x = name(from, &rest); \
		end(f, &x, rest - from); \
	}

#define SCAN(conversion, type, f) \
	{ \
		type x = 0; \
		int used = 0; \
		begin("sscanf" conversion, mode); \
		sscanf(text, conversion "%n", &x, &used); \
		errno = 0; \
		end(f, &x, used); \
	}

static void convert(int type, int mode)
{
	const struct format *f = &formats[type];

	for (int i = 0; (wide[i] = text[i]);)
		i++;
	if (type == 0) {
		CONVERT(strtof, float, f, text);
		CONVERT(wcstof, float, f, wide);
	} else if (type == 1) {
		CONVERT(strtod, double, f, text);
		CONVERT(wcstod, double, f, wide);
		begin("atof", mode);
		double x = atof(text);
		end(f, &x, 0);
	} else {
		CONVERT(strtold, quad, f, text);
		CONVERT(wcstold, quad, f, wide);
	}
}

/* The text must be a number and nothing more. */
static void scan(int type, int mode)
{
	const struct format *f = &formats[type];

	if (type == 0) {
		SCAN("%f", float, f);
	} else if (type == 1) {
		SCAN("%lg", double, f);
	} else {
#ifdef __GLIBC__ /* its scanf has no conversion for _Float128 */
		begin("sscanf%Le", mode);
		quad x = strtold(text, NULL);
		errno = 0;
		end(f, &x, strlen(text));
#else
		SCAN("%Le", quad, f);
#endif
	}
}

static const char *const edges[] = {
	"", " ", "+", "-", ".", "-.", "e5", ".e5", "+-1", "- 1", " \t\n\v\f\r1", "1.", ".5", "1..2", "1.2.3", "1,5", "-0", "+0.0", "1e", "1e+",
	"1e-x", "1E+2x", "1e2.5", "1d2", "1p2", "1f", "0x", "-0x", "0X.", "0xg", "0x.p1", "0xp1", "00x2", "0x1.8", "0x.8", "0x1.", "0X1P", "0x1p-",
	"0x1P+3z", "0x1e2", "0x1.8p1.5", "0x0p99999", "-0x0.0", "0x0x1", "i", "in", "inf", "-INF", "infi", "infinit", "InFiNiTy", "infinityx",
	"n", "na", "nan", "-NaN", "nanx", "nan(", "nan()", "nan(12", "nan(a_1)x", "nan(a b)", "nan(-)", "0e999999999999999999999",
	"1e999999999999999999999", "-1e-999999999999999999999", "1e4294967296", "1e-4294967297", "1e18446744073709551617",
	"0x1p4294967296", "0x1p-99999999999999999999", "1e0000000000000000000000001", "1e22", "1e23", "8.5e22", "9007199254740993",
	"3.4028235e38", "3.4028236e38", "1e39", "1.4e-45", "7e-46", "7.1e-46", "1.7976931348623158e308", "1.7976931348623159e308", "1e309",
	"2.2250738585072011e-308", "2.2250738585072012e-308", "4.9e-324", "2.4703282292062327e-324", "2.4703282292062328e-324",
	"1.1e4932", "1.2e4932", "1e4933", "6.5e-4966", "3.3e-4966", "3.2e-4966", "1e-4967", "0x1p-149", "0x1p-150", "0x1p-1074", "0x1p-1075",
	"0x1.1p-1075", "0x1p-16494", "0x1p-16495", "0x1p128", "0x1p1024", "0x1p16384", "0x1.fffffffffffff8p1023",
};

/* Writes the decimal digits of n * 2^exponent, and returns the power of ten that they lack. */
static int exact_digits(char *to, bits n, int exponent)
{
	static uint32_t groups[1400];
	int count = 0;

	for (; n; n /= 1000000000)
		groups[count++] = n % 1000000000;
	for (int left = abs(exponent); left;) {
		uint64_t factor = 1, carry = 0;
		for (int i = 0; i < 12 && left; i++, left--)
			factor *= exponent < 0 ? 5 : 2;
		for (int i = 0; i < count; i++, carry /= 1000000000)
			groups[i] = (carry += groups[i] * factor) % 1000000000;
		if (carry)
			groups[count++] = carry;
	}
	while (count--)
		for (uint32_t unit = 100000000; unit; unit /= 10)
			*to++ = '0' + groups[count] / unit % 10;
	*to = '\0';
	return exponent < 0 ? exponent : 0;
}

/* A number of the format, or the halfway point above one. Either may be moved by a hair. */
static void make_boundary(char *to, const struct format *f, int exponent, int hexadecimal)
{
	const int least = 1 - f->bias - f->precision;
	bits n = random_bits();

	n = (below(4) ? n : below(2) ? ~n % 4 : ~(n % 4)) >> (128 - f->precision) ^ n % 2;
	n += (bits)1 << f->precision;
	if ((exponent -= f->precision) < least) {
		n >>= least - exponent;
		exponent = least;
	}
	if (hexadecimal) {
		int shift = below(4);
		to = stpcpy(to, "0x");
		for (int i = 0; i < 32; i++)
			to[i] = "0123456789aBcDeF"[n << shift >> (124 - 4 * i) & 15];
		to[32] = '\0';
		exponent -= shift;
	} else {
		exponent = exact_digits(to, n, exponent);
	}
	char *end = to + strlen(to);
	int hair = below(3), places = below(8) ? below(30) : below(1000);
	if (hair == 2 && end[-1] >= '1' && end[-1] <= '9')
		end[-1]--;
	*end++ = '.';
	end = memset(end, hair < 2 ? '0' : hexadecimal ? 'f' : '9', places) + places;
	*end++ = hair ? '3' : '0'; /* glibc 2.36 can lose a hair of one bit in a subnormal number */
	*end++ = hexadecimal ? 'p' : 'e';
	spell(end, exponent);
}

static void make_random(char *to, int exponent)
{
	int digits = below(8) ? between(1, 40) : between(1, 1000), point = below(digits + 1);

	for (int i = 0; i < digits; i++) {
		if (i == point)
			*to++ = '.';
		*to++ = '0' + below(10);
	}
	*to++ = 'E';
	spell(to, exponent * 3 / 10 - point);
}

static void convert_and_scan(int type, int mode)
{
	convert(type, mode);
	scan(type, mode);
}

int main(int argc, char **argv)
{
	(void)argc;
	start(argv);
	for (int type = 0; type < COUNT(formats); type++) {
		const struct format *f = &formats[type];

		for (int i = 0; i < COUNT(edges) * COUNT(modes); i++) {
			strcpy(text, edges[i / COUNT(modes)]);
			convert(type, i % COUNT(modes));
		}
		/* Digits that a far exponent brings back. */
		strcpy(memset(stpcpy(text, "0."), '0', 30000) + 30000, "123e30001");
		convert_and_scan(type, 0);
		strcpy(memset(text, '7', 30000) + 30000, "e-29999");
		convert_and_scan(type, 0);
		strcpy(memset(stpcpy(text, "0x"), '7', 30000) + 30000, "p-120000");
		convert_and_scan(type, 0);

		for (int i = 0; i < 2 * cases; i++) {
			/* A long double's extremes have thousands of digits, so they come less often. */
			int range = below(type == 2 ? 40 : 3) ? 100 : f->bias, exponent = between(-range, range);
			char *to = stpcpy(text, PICK(((const char *[]){ "", "", "-", "+" })));

			if (range == f->bias && below(2))
				exponent = below(3) ? between(1 - f->bias - f->precision, 2 - f->bias) : f->bias;
			if (i % 4 == 0)
				make_random(to, exponent);
			else
				make_boundary(to, f, exponent, i % 4 == 1);
			convert_and_scan(type, below(2) ? 0 : below(COUNT(modes)));
		}
	}
	flush();
	return 0;
}
