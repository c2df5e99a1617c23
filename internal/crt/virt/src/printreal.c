/* printf's conversions of real numbers. Every digit is exact. */
#include "decimal.h"
#include "print.h"

/* A long double holds every double, so all are printed as that. */
enum { FRACTION_BITS = LONG_DOUBLE - 1 };

static int capitals(const struct field *f)
{
	return f->letter < 'a';
}

/* The length of the point and what follows it. */
static long fraction_size(const struct field *f)
{
	return f->precision + (f->precision > 0 || f->alternate);
}

/* Spells the like of "e+05" so that it stops at end, and returns where it starts. */
static char *spell_exponent(char *end, char letter, int exponent, int least)
{
	char *text = __bp_spell(end, exponent < 0 ? -exponent : exponent, 10, 0);

	while (end - text < least)
		*--text = '0';
	*--text = exponent < 0 ? '-' : '+';
	*--text = letter;
	return text;
}

/* Settles %g: it becomes %e or %f, whose letter is returned, with a precision to suit. */
static char choose_style(struct field *f, struct decimal *d)
{
	long digits = f->precision ? f->precision : 1;

	__bp_decimal_round(d, __bp_decimal_first(d) - digits + 1);
	int first = __bp_decimal_first(d), fixed = first >= -4 && first < digits;
	long last = f->alternate ? first - digits + 1 : __bp_decimal_last(d);

	f->precision = !fixed ? first - last : last < 0 ? -last : 0;
	return fixed ? 'f' : 'e';
}

static void print_decimal(struct printer *p, struct field *f, const char *sign, struct binary b)
{
	uint32_t groups[decimal_room(b)];
	struct decimal d = __bp_decimal(b, groups);
	char style = f->letter | ('a' - 'A'), room[8], *end = room + sizeof room, *exponent = end;

	if (f->precision < 0)
		f->precision = 6;
	if (style == 'g')
		style = choose_style(f, &d);
	else
		__bp_decimal_round(&d, (style == 'e' ? __bp_decimal_first(&d) : 0) - f->precision);

	int first = __bp_decimal_first(&d), units = style == 'e' ? first : 0;
	if (style == 'e')
		exponent = spell_exponent(end, capitals(f) ? 'E' : 'e', first, 2);
	else if (first < 0)
		first = 0;
	__bp_field_begin(p, f, sign, first - units + 1 + fraction_size(f) + (end - exponent));
	for (long place = first; place >= units - f->precision; place--) {
		print_char(p, '0' + __bp_decimal_digit(&d, place));
		if (place == units && fraction_size(f))
			print_char(p, '.');
	}
	__bp_print_text(p, exponent, end - exponent);
}

static void print_hexadecimal(struct printer *p, struct field *f, char sign, struct binary b)
{
	const uint128 one = 1;
	const char *digits = capitals(f) ? "0123456789ABCDEF" : "0123456789abcdef";
	char prefix[] = { sign, '0', capitals(f) ? 'X' : 'x', 0 }, room[8], *end = room + sizeof room;
	char *exponent = spell_exponent(end, capitals(f) ? 'P' : 'p', b.significand ? b.exponent + FRACTION_BITS : 0, 1);

	if (f->precision < 0)
		for (f->precision = 0; b.significand % (one << (FRACTION_BITS - 4 * f->precision));)
			f->precision++;
	long lost = FRACTION_BITS - 4 * f->precision;
	if (lost > 0) {
		uint128 dropped = b.significand << (128 - lost);
		if (__bp_rounds_up(b.negative, b.significand >> lost & 1, dropped >> 127, dropped << 1 != 0))
			b.significand += one << lost;
	}
	__bp_field_begin(p, f, prefix + !sign, 1 + fraction_size(f) + (end - exponent));
	for (long shift = FRACTION_BITS; shift >= lost; shift -= 4) {
		print_char(p, shift < 0 ? '0' : digits[b.significand >> shift & 15]);
		if (shift == FRACTION_BITS && fraction_size(f))
			print_char(p, '.');
	}
	__bp_print_text(p, exponent, end - exponent);
}

/* The same number with less to multiply. */
static struct binary reduced(struct binary b)
{
	if (!b.significand)
		return (struct binary){ 0 };
	for (; (uint8_t)b.significand == 0; b.exponent += 8)
		b.significand >>= 8;
	return b;
}

void __bp_print_real(struct printer *p, struct field *f, long double x)
{
	struct binary b = __bp_unpack(x);
	char sign[] = { b.negative ? '-' : f->sign, 0 };

	if (!__builtin_isfinite(x)) {
		f->zeros = 0;
		__bp_field_begin(p, f, sign, 3);
		__bp_print_text(p, __builtin_isnan(x) ? (capitals(f) ? "NAN" : "nan") : (capitals(f) ? "INF" : "inf"), 3);
	} else if (f->letter == 'a' || f->letter == 'A') {
		print_hexadecimal(p, f, *sign, b);
	} else {
		print_decimal(p, f, sign, reduced(b));
	}
}
