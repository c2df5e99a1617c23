/* The exact decimal digits of a binary number. The digit at place p is worth ten to the power p. */
#ifndef DECIMAL_H
#define DECIMAL_H

#include "real.h"
#include <stdint.h>

struct decimal {
	uint32_t *groups; /* of nine digits, the least first; the last is not 0 */
	int count;
	int last; /* the place of the least digit held */
	int negative;
};

/* The groups that a multiplication by 2^exponent can add. No power of two adds more than 7/10 of a digit. */
static inline int decimal_growth(int exponent)
{
	return 1 + (exponent < 0 ? -exponent : exponent) * 7 / 90;
}

/* The groups that b can need, rounding included. */
static inline int decimal_room(struct binary b)
{
	return 5 + decimal_growth(b.exponent);
}

struct decimal __bp_decimal(struct binary, uint32_t *room);

/* Multiplies by factor and adds carry at the last place. Neither exceeds 2^32. */
void __bp_decimal_scale(struct decimal *, uint64_t factor, uint64_t carry);

/* Multiplies by 2^exponent. */
void __bp_decimal_shift(struct decimal *, int exponent);

/* Drops the least groups until at most count are left. Returns whether that changed the number. */
int __bp_decimal_shorten(struct decimal *, int count);

int __bp_decimal_digit(const struct decimal *, long place);

/* The places of the first and last digits that are not 0. Both are 0 for zero. */
int __bp_decimal_first(const struct decimal *);
int __bp_decimal_last(const struct decimal *);

/* Rounds away the digits below a place, in the current rounding mode. */
void __bp_decimal_round(struct decimal *, long place);

#endif
