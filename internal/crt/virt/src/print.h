/* What the two halves of printf share. picolibc's misrounds, and stops at 17 digits. */
#ifndef PRINT_H
#define PRINT_H

#include "stream.h"

/* One conversion of a format. */
struct field {
	char letter;
	char left, zeros, alternate; /* the flags -, 0 and # */
	char sign;                   /* what stands before a number that is not negative, if anything */
	long width;
	long precision; /* negative if there is none */
};

struct printer {
	FILE *file;
	long count;
	int failed;
};

void __bp_print_text(struct printer *, const char *, size_t);

/* These enclose the size characters of a field, which follow a sign or the like. */
void __bp_field_begin(struct printer *, const struct field *, const char *prefix, long size);
void __bp_field_end(struct printer *, const struct field *, long start);

/* Writes the digits of n, none for 0, so that they stop at end. Returns where they start. */
char *__bp_spell(char *end, unsigned long n, unsigned base, int capitals);

void __bp_print_real(struct printer *, struct field *, long double);

static inline void print_char(struct printer *p, char c)
{
	p->count++;
	if (p->file->put(c, p->file) < 0)
		p->failed = 1;
}

#endif
