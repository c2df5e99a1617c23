/* Readers of strings, and the reading of words and integers. */
#include "reader.h"
#include <errno.h>
#include <limits.h>
#include <stddef.h>

static int get_narrow(struct reader *r)
{
	int c = ((const unsigned char *)r->source)[r->taken];

	return c ? c : END;
}

static int get_wide(struct reader *r)
{
	int c = ((const wchar_t *)r->source)[r->taken];

	return c > 0 ? c : END;
}

struct reader __bp_string_reader(const char *text)
{
	return (struct reader){ .get = get_narrow, .source = (void *)text, .next = NOT_READ, .limit = LONG_MAX };
}

struct reader __bp_wide_reader(const wchar_t *text)
{
	return (struct reader){ .get = get_wide, .source = (void *)text, .next = NOT_READ, .limit = LONG_MAX };
}

void __bp_skip_space(struct reader *r)
{
	while (is_space(peek(r)))
		take(r);
}

int __bp_take_word(struct reader *r, const char *word)
{
	for (; *word; word++, take(r)) {
		int c = peek(r);
		if ((c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c) != *word)
			return 0;
	}
	return 1;
}

int __bp_take_sign(struct reader *r)
{
	int c = peek(r);

	if (c == '+' || c == '-')
		take(r);
	return c == '-';
}

unsigned long __bp_read_integer(struct reader *r, int base, int is_signed)
{
	if (base < 0 || base == 1 || base > 36) {
		errno = EINVAL;
		return 0;
	}
	int negative = __bp_take_sign(r), overflow = 0;
	unsigned long n = 0, most = is_signed ? (unsigned long)LONG_MAX + negative : ULONG_MAX;

	if (__bp_take_word(r, "0")) {
		accept(r);
		if ((base == 0 || base == 16) && __bp_take_word(r, "x"))
			base = 16;
		else if (base == 0)
			base = 8;
	} else if (base == 0) {
		base = 10;
	}
	for (int digit; (digit = digit_value(peek(r))) < base; take(r), accept(r))
		overflow |= __builtin_mul_overflow(n, base, &n) || __builtin_add_overflow(n, digit, &n);
	if (overflow || n > most) {
		errno = ERANGE;
		return most;
	}
	return negative ? -n : n;
}
