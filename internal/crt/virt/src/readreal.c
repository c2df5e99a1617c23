/* Reading real numbers. The result is correctly rounded however many digits there are. */
#include "decimal.h"
#include "reader.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

/*
 * Rounding turns at the halfway points between numbers, and those have at most 768 significant digits,
 * or 11564 for a long double. Of the digits after that, it matters only whether any is not 0.
 * These many groups hold enough, even if the first has one digit.
 */
enum { DOUBLE_GROUPS = 88, LONG_DOUBLE_GROUPS = 1287 };

/* A multiplication by 2 or 5 to the power STEP adds at most SPARE groups. */
enum { STEP = 13, SPARE = 2 };

/* Two or ten to this power is beyond every type, either way, whatever digits it multiplies. */
enum { FAR = 40000 };

/* The digits of a number, as they are read. */
struct digits {
	int base;
	struct decimal decimal; /* if the base is 10 */
	uint128 bits;           /* if it is 16 */
	long last;              /* the place of the last digit held */
	int sticky;             /* a digit that is not 0 was dropped */
	int any, point;         /* whether these have been seen */
};

static int clamp(long exponent)
{
	return exponent < -FAR ? -FAR : exponent > FAR ? FAR : exponent;
}

/* Reads digits and the point. When the decimal has room groups, it drops the further digits if it may, and else returns 0. */
static int read_digits(struct reader *r, struct digits *n, int room, int may_drop)
{
	for (;;) {
		int digit = digit_value(peek(r));

		if (peek(r) == '.' && !n->point) {
			n->point = 1;
		} else if (digit >= n->base) {
			return 1;
		} else if (n->base == 16 ? n->bits >> 124 == 0 : n->decimal.count < room) {
			if (n->base == 16)
				n->bits = n->bits << 4 | digit;
			else
				__bp_decimal_scale(&n->decimal, 10, digit);
			n->last -= n->point;
			n->any = 1;
		} else if (may_drop || n->base == 16) {
			n->sticky |= digit != 0;
			n->last += !n->point;
		} else {
			return 0;
		}
		take(r);
		if (n->any)
			accept(r);
	}
}

/* Gives 0 if there is none. It stops growing when no text could have digits enough to offset it. */
static long read_exponent(struct reader *r, const char *letter)
{
	if (!__bp_take_word(r, letter))
		return 0;
	int negative = __bp_take_sign(r);
	long exponent = 0;

	for (int digit; (digit = digit_value(peek(r))) < 10; take(r), accept(r))
		if (exponent < 1L << 48)
			exponent = exponent * 10 + digit;
	return negative ? -exponent : exponent;
}

/* The whole part of the decimal times 2^shift, with its last bit set if there is more. The decimal keeps to room groups. */
static uint128 whole_part(struct digits *n, int shift, int room)
{
	struct decimal *d = &n->decimal;
	uint128 whole = 0;

	for (int step; shift; shift -= step) {
		step = shift > STEP ? STEP : shift < -STEP ? -STEP : shift;
		__bp_decimal_shift(d, step);
		n->sticky |= __bp_decimal_shorten(d, room);
	}
	for (int place = __bp_decimal_first(d); place >= 0; place--)
		whole = whole * 10 + __bp_decimal_digit(d, place);
	return whole | (n->sticky || __bp_decimal_last(d) < 0);
}

/* Only a long double with hundreds of digits, or a far exponent, takes the stack that such a number needs. */
#define ENLARGE(d) ((d).groups = memcpy(__builtin_alloca((LONG_DOUBLE_GROUPS + SPARE) * sizeof *(d).groups), (d).groups, (d).count * sizeof *(d).groups))

static struct binary read_magnitude(struct reader *r, enum precision p)
{
	uint32_t groups[DOUBLE_GROUPS + SPARE];
	struct digits n = { .base = 10, .decimal.groups = groups };
	int room = DOUBLE_GROUPS;

	if (__bp_take_word(r, "0")) {
		accept(r);
		if (__bp_take_word(r, "x"))
			n.base = 16;
		else
			n.any = 1;
	}
	if (!read_digits(r, &n, room, p != LONG_DOUBLE)) {
		ENLARGE(n.decimal);
		read_digits(r, &n, room = LONG_DOUBLE_GROUPS, 1);
	}
	if (!n.any)
		return (struct binary){ 0 };
	if (n.base == 16)
		return (struct binary){ n.bits | n.sticky, clamp(4 * n.last + read_exponent(r, "p")), 0 };

	n.decimal.last = clamp(n.last + read_exponent(r, "e"));
	if (n.decimal.count == 0)
		return (struct binary){ 0 };

	/* The number is from 2^least to 2^(least + 6). The factor is log2(10). */
	int least = (__bp_decimal_first(&n.decimal) * 3483294L >> 20) - 1, shift = (int)p + 2 - least;
	if (abs(least) > (p == LONG_DOUBLE ? 16510 : 1090))
		return (struct binary){ 1, least, 0 };
	if (p == LONG_DOUBLE && room == DOUBLE_GROUPS && n.decimal.count + decimal_growth(shift) > room) {
		ENLARGE(n.decimal);
		room = LONG_DOUBLE_GROUPS;
	}
	return (struct binary){ whole_part(&n, shift, room), -shift, 0 };
}

/* Reads an infinity or a NaN. Gives 0 if it is neither. */
static float read_word(struct reader *r)
{
	if (digit_value(peek(r)) == digit_value('i')) {
		if (!__bp_take_word(r, "inf"))
			return 0;
		accept(r);
		if (__bp_take_word(r, "inity"))
			accept(r);
		return __builtin_inff();
	}
	if (!__bp_take_word(r, "nan"))
		return 0;
	accept(r);
	if (__bp_take_word(r, "(")) {
		while (digit_value(peek(r)) < 36 || peek(r) == '_')
			take(r);
		if (__bp_take_word(r, ")"))
			accept(r);
	}
	return __builtin_nanf("");
}

union real __bp_read_real(struct reader *r, enum precision p)
{
	long start = r->taken;
	int negative = __bp_take_sign(r), range_error = 0;
	union real x = { 0 };

	if (peek(r) == '.' || digit_value(peek(r)) < 10) {
		struct binary b = read_magnitude(r, p);
		b.negative = negative;
		x = __bp_pack(p, b, &range_error);
	} else {
		float word = read_word(r);
		if (p == FLOAT)
			x.f = __builtin_copysignf(word, -negative);
		else if (p == DOUBLE)
			x.d = __builtin_copysign(word, -negative);
		else
			x.l = __builtin_copysignl(word, -negative);
	}
	if (range_error)
		errno = ERANGE;
	return r->accepted > start ? x : (union real){ 0 };
}
