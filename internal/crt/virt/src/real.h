/* Floating-point numbers taken apart, and exact results rounded to a type. */
#ifndef REAL_H
#define REAL_H

typedef unsigned __int128 uint128;

/* The number significand * 2^exponent. */
struct binary {
	uint128 significand;
	int exponent;
	int negative;
};

/* The types, named by the bits of their significands. */
enum precision { FLOAT = 24, DOUBLE = 53, LONG_DOUBLE = 113 };

/* A number of any type, as it lies in memory. */
union real {
	uint128 bits;
	float f;
	double d;
	long double l;
};

/* A float or a double as a long double. A plain conversion drops the sign of a NaN. */
#define WIDEN(x) __builtin_copysignl(x, __builtin_signbit(x) ? -1 : 1)

static inline int bit_length(uint128 n)
{
	return n >> 64 ? 128 - __builtin_clzl(n >> 64) : n ? 64 - __builtin_clzl(n) : 0;
}

/* n is the exponent of a normal double. */
static inline double power_of_two(long n)
{
	return (union real){ (unsigned long)(n + 1023) << (DOUBLE - 1) }.d;
}

/* Takes a finite number apart. Only a subnormal number's significand has fewer than LONG_DOUBLE bits. */
struct binary __bp_unpack(long double);

/* The same for a number that is not 0, with a significand of exactly LONG_DOUBLE bits. */
static inline struct binary normalized(long double x)
{
	struct binary b = __bp_unpack(x);
	int shift = LONG_DOUBLE - bit_length(b.significand);

	return (struct binary){ b.significand << shift, b.exponent - shift, b.negative };
}

/*
 * Whether the current rounding mode takes a magnitude up to its next value. odd is of the last digit
 * kept. What is dropped is at least a half if half is set, and neither 0 nor just a half if sticky is.
 */
int __bp_rounds_up(int negative, int odd, int half, int sticky);

/*
 * Rounds to a type, and raises the exceptions that are due. If range_error is not null, it is set on
 * overflow or underflow. A caller that has dropped bits keeps two more than the type has, and sets the last.
 */
union real __bp_pack(enum precision, struct binary, int *range_error);

#endif
