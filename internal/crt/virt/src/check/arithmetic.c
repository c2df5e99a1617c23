/* What gcc calls when an index is out of bounds, a divisor is zero, or signed arithmetic overflows. */
#include "check.h"
#include <string.h>

typedef unsigned __int128 uint128;

/* gcc lays these out. The report takes its line from the stack, so the place goes unused. */
struct place {
	const char *file;
	uint32_t line, column;
};

struct type {
	uint16_t kind;
	uint16_t info; /* for an integer, twice the logarithm of its bits, plus 1 if it is signed */
	char name[];   /* in quotes */
};

struct operation {
	struct place place;
	const struct type *type;
};

struct indexing {
	struct place place;
	const struct type *array, *index;
};

/* An integer, or its address if it is wider than this. */
typedef uintptr_t operand;

struct decimal {
	char text[sizeof "-170141183460469231731687303715884105728"];
};

static struct decimal decimal(const struct type *type, operand value)
{
	unsigned unused_bits = 128 - (1 << (type->info >> 1));
	uint128 shifted = (unused_bits ? value : *(uint128 *)value) << unused_bits;
	int negative = type->info & 1 && (__int128)shifted < 0;
	uint128 magnitude = (negative ? -shifted : shifted) >> unused_bits;
	struct decimal d;
	char *first = d.text + sizeof d.text;

	*--first = '\0';
	do
		*--first = '0' + magnitude % 10;
	while (magnitude /= 10);
	if (negative)
		*--first = '-';
	memmove(d.text, first, d.text + sizeof d.text - first);
	return d;
}

/* Ends the run with a finding about what the running task is doing. */
#define REPORT(...) (__bp_begin_finding(__VA_ARGS__), __bp_add_part(__bp_self->__self, __bp_current_stack(), "in {task}"), __bp_end_finding())

__attribute__((noreturn)) static void overflow(const struct operation *op, operand left, char sign, operand right)
{
	REPORT("signed overflow: %s %c %s does not fit in the type %s", decimal(op->type, left).text, sign, decimal(op->type, right).text, op->type->name);
}

void __ubsan_handle_add_overflow_abort(const struct operation *op, operand left, operand right)
{
	overflow(op, left, '+', right);
}

void __ubsan_handle_sub_overflow_abort(const struct operation *op, operand left, operand right)
{
	overflow(op, left, '-', right);
}

void __ubsan_handle_mul_overflow_abort(const struct operation *op, operand left, operand right)
{
	overflow(op, left, '*', right);
}

void __ubsan_handle_negate_overflow_abort(const struct operation *op, operand value)
{
	REPORT("signed overflow: the negation of %s does not fit in the type %s", decimal(op->type, value).text, op->type->name);
}

/* gcc calls this for a quotient and for a remainder, and does not say which. */
void __ubsan_handle_divrem_overflow_abort(const struct operation *op, operand left, operand right)
{
	if (strcmp(decimal(op->type, right).text, "0") != 0)
		overflow(op, left, '/', right);
	REPORT("division by zero: %s is divided by 0", decimal(op->type, left).text);
}

void __ubsan_handle_out_of_bounds_abort(const struct indexing *op, operand index)
{
	REPORT("index out of bounds: index %s of an array of the type %s", decimal(op->index, index).text, op->array->name);
}
