/* Stacks, and the table in which they and other lists are stored; see check.h. */
#include "check.h"

/* A hash table that only grows, so it needs no lock. A list_id is the index of its list's first word. */
struct list {
	list_id next;
	uint32_t count, words[];
};

enum { BUCKET_BITS = 16, BUCKETS = 1 << BUCKET_BITS, TABLE_WORDS = 32 << 20 };

#define table ((uint32_t *)TABLE(STACK_TABLE)) /* the buckets, and then the lists */

static uint32_t used = BUCKETS;

static struct list *list_at(list_id id)
{
	return (struct list *)&table[id];
}

static int holds(const struct list *list, const uint32_t *words, unsigned count)
{
	if (list->count != count)
		return 0;
	while (count && list->words[count - 1] == words[count - 1])
		count--;
	return count == 0;
}

list_id __bp_store_list(const uint32_t *words, unsigned count)
{
	uint64_t hash = 0;

	if (!count)
		return 0;
	for (unsigned i = 0; i < count; i++)
		hash = (hash + words[i]) * 0x9e3779b97f4a7c15;
	list_id *bucket = &table[hash >> (64 - BUCKET_BITS)], first = *(volatile list_id *)bucket;
	for (list_id id = first; id; id = list_at(id)->next)
		if (holds(list_at(id), words, count))
			return id;
	if (__atomic_load_n(&used, __ATOMIC_RELAXED) > TABLE_WORDS - (1 << 20)) /* room is left for those who have passed this test */
		return 0;
	list_id id = __atomic_fetch_add(&used, 2 + count, __ATOMIC_RELAXED);
	struct list *list = list_at(id);
	*list = (struct list){ first, count };
	for (unsigned i = 0; i < count; i++)
		list->words[i] = words[i];
	while (!SWAP_IF(bucket, &list->next, id))
		;
	return id;
}

const uint32_t *__bp_stored_list(list_id id, unsigned *count)
{
	*count = id ? list_at(id)->count : 0;
	return list_at(id)->words;
}

/* From image.ld. */
extern const char __bp_text_end[];

/* The end of the memory that is safe to read above a frame. A thread or a signal's handler may run on a stack that the program supplied. */
static uintptr_t limit_above(uintptr_t frame)
{
	uintptr_t top = (uintptr_t)__builtin_thread_pointer();

	if (frame < __BP_PROGRAM_END)
		return __BP_PROGRAM_END;
	if ((frame ^ top) >> 32 == 0)
		return top;
	if (frame - __bp_self->__stack_base < __bp_self->__stack_size)
		return __bp_self->__stack_base + __bp_self->__stack_size;
	return frame | 4095;
}

static int may_be_caller(uintptr_t caller, uintptr_t frame, uintptr_t limit)
{
	return caller > frame && caller <= limit && caller % 16 == 0;
}

/*
 * A frame pointer has the return address below it, and the caller's frame pointer below that.
 * picolibc keeps none, so a walk through one of its functions may miss a caller or end there.
 */
list_id __bp_callers_of(uintptr_t frame)
{
	uint32_t addresses[__BP_FINDING_FRAMES];
	unsigned count = 0;

	for (uintptr_t limit = limit_above(frame); count < __BP_FINDING_FRAMES;) {
		uintptr_t address = ((uintptr_t *)frame)[-1], caller = ((uintptr_t *)frame)[-2];
		if (address >= (uintptr_t)__bp_library_end && address <= (uintptr_t)__bp_text_end)
			addresses[count++] = address;
		if (!may_be_caller(caller, frame, limit))
			break;
		frame = caller;
	}
	return __bp_store_list(addresses, count);
}

list_id __bp_callers_of_caller(uintptr_t frame)
{
	uintptr_t caller = ((uintptr_t *)frame)[-2];

	return may_be_caller(caller, frame, limit_above(frame)) ? __bp_callers_of(caller) : 0;
}

list_id __bp_current_stack(void)
{
	return __bp_callers_of((uintptr_t)__builtin_frame_address(0));
}
