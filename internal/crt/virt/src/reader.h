/* Reading numbers from text, for scanf and the strto functions alike. */
#ifndef READER_H
#define READER_H

#include "real.h"

enum { END = -1, NOT_READ = -2 };

/* A source of characters. It is asked for one only when that is needed, since a stream may have to wait for it. */
struct reader {
	int (*get)(struct reader *); /* the character after those taken, or END */
	void *source;
	int next; /* what get gave, or NOT_READ */
	long taken;
	long limit;    /* the text seems to end when this many are taken */
	long accepted; /* how many were taken when they last made a whole number */
};

static inline int peek(struct reader *r)
{
	if (r->taken == r->limit)
		return END;
	if (r->next == NOT_READ)
		r->next = r->get(r);
	return r->next;
}

static inline void take(struct reader *r)
{
	r->next = NOT_READ;
	r->taken++;
}

static inline void accept(struct reader *r)
{
	r->accepted = r->taken;
}

static inline int is_space(int c)
{
	return c == ' ' || (c >= '\t' && c <= '\r');
}

/* The value of a digit or a letter. Anything else is too large for every base. */
static inline int digit_value(int c)
{
	return c >= '0' && c <= '9' ? c - '0' : c >= 'a' && c <= 'z' ? c - 'a' + 10 : c >= 'A' && c <= 'Z' ? c - 'A' + 10 : 36;
}

struct reader __bp_string_reader(const char *);
struct reader __bp_wide_reader(const __WCHAR_TYPE__ *);

void __bp_skip_space(struct reader *);

/* Takes as much of a lower-case word as comes next, in either case. Returns whether that was all of it. */
int __bp_take_word(struct reader *, const char *);

/* Takes a sign if there is one. Returns whether it is a minus. */
int __bp_take_sign(struct reader *);

/* As strtol, strtoul and strtod, after the white space. They set errno, and give 0 if they accept nothing. */
unsigned long __bp_read_integer(struct reader *, int base, int is_signed);
union real __bp_read_real(struct reader *, enum precision);

#endif
