/* Binary to decimal, by long multiplication. */
#include "decimal.h"
#include <string.h>

enum { WIDTH = 9, BASE = 1000000000 };

static const uint32_t tens[WIDTH] = { 1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000 };

void __bp_decimal_scale(struct decimal *d, uint64_t factor, uint64_t carry)
{
	for (int i = 0; i < d->count; i++, carry /= BASE) {
		carry += d->groups[i] * factor;
		d->groups[i] = carry % BASE;
	}
	for (; carry; carry /= BASE)
		d->groups[d->count++] = carry % BASE;
}

/* To halve is to multiply by five and move the point. */
void __bp_decimal_shift(struct decimal *d, int exponent)
{
	int base = exponent < 0 ? 5 : 2;

	if (exponent < 0)
		d->last += exponent;
	for (int left = exponent < 0 ? -exponent : exponent; left;) {
		uint64_t factor = 1;
		for (; left && factor * base <= UINT32_MAX; left--)
			factor *= base;
		__bp_decimal_scale(d, factor, 0);
	}
}

struct decimal __bp_decimal(struct binary b, uint32_t *room)
{
	struct decimal d = { room, 0, 0, b.negative };

	for (int shift = 96; shift >= 0; shift -= 32)
		__bp_decimal_scale(&d, 1UL << 32, (uint32_t)(b.significand >> shift));
	__bp_decimal_shift(&d, b.exponent);
	return d;
}

int __bp_decimal_shorten(struct decimal *d, int count)
{
	int changed = 0;

	for (; d->count > count; d->last += WIDTH) {
		changed |= d->groups[0] != 0;
		memmove(d->groups, d->groups + 1, --d->count * sizeof *d->groups);
	}
	return changed;
}

int __bp_decimal_digit(const struct decimal *d, long place)
{
	long i = place - d->last;

	return i < 0 || i / WIDTH >= d->count ? 0 : d->groups[i / WIDTH] / tens[i % WIDTH] % 10;
}

static int nonzero_from(const struct decimal *d, int place, int step)
{
	if (d->count == 0)
		return 0;
	while (__bp_decimal_digit(d, place) == 0)
		place += step;
	return place;
}

int __bp_decimal_first(const struct decimal *d)
{
	return nonzero_from(d, d->last + d->count * WIDTH - 1, -1);
}

int __bp_decimal_last(const struct decimal *d)
{
	return nonzero_from(d, d->last, 1);
}

void __bp_decimal_round(struct decimal *d, long place)
{
	long i = place - d->last;

	if (i <= 0 || d->count == 0)
		return;
	int next = __bp_decimal_digit(d, place - 1), sticky = next % 5 || __bp_decimal_last(d) < place - 1;
	int up = __bp_rounds_up(d->negative, __bp_decimal_digit(d, place) % 2, next >= 5, sticky);
	int dropped = i / WIDTH < d->count ? i / WIDTH : d->count;

	d->groups += dropped;
	d->count -= dropped;
	d->last += i / WIDTH * WIDTH;
	if (d->count && (d->groups[0] -= d->groups[0] % tens[i % WIDTH]) == 0 && d->count == 1)
		d->count = 0;
	if (up)
		__bp_decimal_scale(d, 1, tens[i % WIDTH]);
}
