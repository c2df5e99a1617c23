/*
 * What the programs in this folder share. Each is built for the board and for the host, and
 * takes a seed and a number of random cases. It prints a line for each call: the function and
 * its arguments, a tab, and the results.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fenv.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The board's long double is binary128, which glibc has on every host as _Float128. */
#ifdef __GLIBC__
typedef _Float128 quad;
#define QUAD(name) name##f128
#else
typedef long double quad;
#define QUAD(name) name##l
#endif

typedef unsigned __int128 bits;

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define PICK(array) (array)[below(COUNT(array))]

static const int modes[] = { FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO };
static const char *const mode_names[] = { "", " upward", " downward", " toward zero" };

static uint64_t state;
static int cases;

static inline void start(char **argv)
{
	sscanf(argv[1], "%d", &cases);
	state = cases;
	sscanf(argv[2], "%d", &cases);
}

/* Compilers order a call's arguments differently, so no expression draws twice. */
static inline uint32_t draw(void)
{
	state = state * 6364136223846793005 + 1442695040888963407;
	return state >> 32;
}

static inline int below(int limit)
{
	return (uint64_t)draw() * limit >> 32;
}

static inline int between(int low, int high)
{
	return low + below(high - low + 1);
}

static inline bits random_bits(void)
{
	bits b = 0;

	for (int i = 0; i < 4; i++)
		b = b << 32 | draw();
	return b;
}

/* An IEEE 754 binary format. */
struct format {
	int size, precision, bias;
};

static const struct format formats[] = { { 4, 24, 127 }, { 8, 53, 1023 }, { 16, 113, 16383 } };

/* The encoding of 1.fraction * 2^exponent, of which the low bits of fraction are used. */
static inline bits encode(const struct format *f, int exponent, bits fraction)
{
	bits unit = (bits)1 << (f->precision - 1);

	fraction %= unit;
	if (exponent > -f->bias)
		return (exponent + f->bias) * unit + fraction;
	return (unit + fraction) >> (1 - f->bias - exponent);
}

/* Output does not go through printf, which is under test. */
static char output[1 << 14];
static size_t output_size;

static inline void flush(void)
{
	fwrite(output, 1, output_size, stdout);
	output_size = 0;
}

static inline void put_char(char c)
{
	if (output_size == sizeof output)
		flush();
	output[output_size++] = c;
}

static inline void put(const char *text)
{
	while (*text)
		put_char(*text++);
}

/* The bytes of a number, the most significant first, and a space. */
static void put_hex(const void *number, int size)
{
	for (const unsigned char *byte = (const unsigned char *)number + size; byte-- != number;) {
		put_char("0123456789abcdef"[*byte >> 4]);
		put_char("0123456789abcdef"[*byte & 15]);
	}
	put_char(' ');
}

/* Writes n at text, and returns the end. */
static char *spell(char *text, long n)
{
	if (n < 0)
		*text++ = '-';
	if (n / 10)
		text = spell(text, labs(n / 10));
	*text++ = '0' + labs(n % 10);
	*text = '\0';
	return text;
}

static inline void put_number(long n)
{
	char text[24];

	spell(text, n);
	put(text);
	put_char(' ');
}

static inline void put_quoted(const char *text)
{
	put_char('"');
	for (; *text; text++)
		put(*text == '\n' ? "\\n" : *text == '\t' ? "\\t" : (char[]){ *text, 0 });
	put("\" ");
}

static inline void put_errno(int error)
{
	put(!error ? "" : error == ERANGE ? "ERANGE " : error == EINVAL ? "EINVAL " : "errno ");
}
