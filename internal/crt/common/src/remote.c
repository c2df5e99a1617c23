/*
 * Several machines. The kernel carries a call to another machine. This file tells it how large
 * the block is, and refuses what would mean nothing there, by the host's table of layouts.
 */
#include "remote.h"
#include <bp/language.h>
#include <string.h>

static unsigned long machine, machines = 1;
static const struct __bp_layout_table *table;

static const struct __bp_layout *layouts(void)
{
	return (const struct __bp_layout *)(table + 1);
}

static const struct __bp_bound *bounds(void)
{
	return (const struct __bp_bound *)(layouts() + table->__layouts);
}

static const char *text_at(unsigned long offset)
{
	return (const char *)table + offset;
}

void __bp_join_machines(void)
{
	struct __bp_result r = __bp_call3(__BP_OP_MACHINE, 0, 0, 0);

	if (r.__a1 == 1)
		return;
	machine = r.__a0;
	machines = r.__a1;
	table = (const struct __bp_layout_table *)r.__a2;
	__cc_detour = __bp_detour;
	/* In one order on every machine, so that a transaction pointer means the same on each. */
	const struct __cc_target *const *targets = (const struct __cc_target *const *)(bounds() + table->__bounds);
	for (unsigned long i = 0; i < table->__targets; i++)
		__cc_point(0, targets[i]);
}

void __bp_stop_unless_first_machine(void)
{
	if (machine == 0)
		return;
	__bp_call3(__BP_OP_CONSTRUCTED, 0, 0, 0);
	__bp_call3(__BP_OP_FINISH, 0, 0, 0);
}

int __bp_is_elsewhere(unsigned long task)
{
	unsigned long its_machine = (task >> __BP_MACHINE_SHIFT) % __BP_MAX_MACHINES;

	return task && its_machine != machine && its_machine < machines;
}

int __bp_sbc_is_elsewhere(long sbc)
{
	return table && sbc >= 0 && sbc % __bp_self->__sbcs / (__bp_self->__sbcs / machines) != machine;
}

const struct __bp_layout *__bp_find_layout(const void *key, long number)
{
	unsigned long low = 0, high = table->__layouts;

	while (low < high) {
		const struct __bp_layout *middle = &layouts()[(low + high) / 2];

		if (middle->__key == (unsigned long)key && middle->__number == number)
			return middle;
		if (middle->__key < (unsigned long)key || (middle->__key == (unsigned long)key && middle->__number < number))
			low = middle - layouts() + 1;
		else
			high = middle - layouts();
	}
	return NULL;
}

const struct __bp_layout *__bp_layout_of(const struct __cc_type *type, long number)
{
	const struct __bp_layout *layout = __bp_find_layout(type, number);

	if (!layout)
		__bp_failf("%s cannot be used across machines, for its debugging information is missing: compile its files again", type->__name);
	if (layout->__size > __BP_MAX_PAYLOAD)
		__bp_failf("the arguments of %s take %lu bytes, and at most %ld MiB can go to another machine", text_at(layout->__name), layout->__size,
			   __BP_MAX_PAYLOAD >> 20);
	return layout;
}

static int holds_something(const struct __bp_bound *bound, const char *block)
{
	for (unsigned long i = 0, word; bound->__least && i < bound->__count; i++) {
		memcpy(&word, block + bound->__offset + i * bound->__stride, sizeof word);
		if (word >= bound->__least)
			return 1;
	}
	return !bound->__least;
}

void __bp_check_block(const struct __bp_layout *layout, const void *block, enum part part)
{
	for (unsigned long i = 0; i < layout->__bounds; i++) {
		const struct __bp_bound *bound = &bounds()[layout->__first_bound + i];

		/* A result that can never cross is refused before the server has made it. */
		if ((bound->__in_result && bound->__least ? RESULT : ARGUMENTS) == part && holds_something(bound, block))
			__bp_failf("%s: %s, which cannot be sent to another machine", text_at(layout->__name), text_at(bound->__text));
	}
}
