/* The parts of a conversion that the formats of printf and scanf share. */
#ifndef FORMAT_H
#define FORMAT_H

#include <limits.h>

/* Takes digits, if there are any. */
static inline long parse_number(const char **format)
{
	long n = 0;

	for (; **format >= '0' && **format <= '9'; ++*format)
		if ((n = n * 10 + **format - '0') > INT_MAX)
			n = INT_MAX;
	return n;
}

/* Takes the "2$" that numbers an argument, if it is there. Gives 0 if it is not. */
static inline int parse_argument(const char **format)
{
	const char *rest = *format;
	int n = parse_number(&rest);

	if (n == 0 || *rest != '$')
		return 0;
	*format = rest + 1;
	return n;
}

/* Takes a length such as "hh", and sets modifier to its last letter. Returns the size of an integer of that length. */
static inline int parse_length(const char **format, char *modifier)
{
	int size = sizeof(int);

	*modifier = 0;
	for (char m; (m = **format) == 'h' || m == 'l' || m == 'L' || m == 'j' || m == 'z' || m == 't' || m == 'q'; ++*format) {
		size = m != 'h' ? sizeof(long) : *modifier == 'h' ? sizeof(char) : sizeof(short);
		*modifier = m;
	}
	return size;
}

static inline int is_real(char letter)
{
	letter |= 'a' - 'A';
	return letter == 'a' || letter == 'e' || letter == 'f' || letter == 'g';
}

#endif
