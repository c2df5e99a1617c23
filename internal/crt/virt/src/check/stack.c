/* Stacks, and the table in which they and other lists are stored; see check.h. */
#include "check.h"

/* A hash table that only grows, so it needs no lock. A list_id is the index of its list's first word. */
struct list {
	list_id next;
	uint32_t count, words[];
};

enum { BUCKET_BITS = 16, BUCKETS = 1 << BUCKET_BITS, ID_BITS = 25, TABLE_WORDS = 1 << ID_BITS };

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

static int is_in_own_code(uintptr_t address)
{
	return address >= (uintptr_t)__bp_library_end && address <= (uintptr_t)__bp_text_end;
}

/*
 * A frame pointer has the return address below it, and the caller's frame pointer below that.
 * picolibc keeps none, so a walk through one of its functions may miss a caller or end there.
 */
static uintptr_t return_address(uintptr_t frame)
{
	return ((uintptr_t *)frame)[-1];
}

/* Gives 0 if there is none. */
static uintptr_t caller_of(uintptr_t frame, uintptr_t limit)
{
	uintptr_t caller = ((uintptr_t *)frame)[-2];

	return caller > frame && caller <= limit && caller % 16 == 0 ? caller : 0;
}

static __attribute__((noinline)) list_id walk(uintptr_t frame, uintptr_t limit)
{
	uint32_t addresses[__BP_FINDING_FRAMES];
	unsigned count = 0;

	for (; frame && count < __BP_FINDING_FRAMES; frame = caller_of(frame, limit))
		if (is_in_own_code(return_address(frame)))
			addresses[count++] = return_address(frame);
	return __bp_store_list(addresses, count);
}

static __attribute__((noinline, flatten)) list_id store_stack(uint32_t address, list_id callers)
{
	uint32_t addresses[__BP_FINDING_FRAMES];
	unsigned count = 1, more;

	addresses[0] = address;
	for (const uint32_t *caller = __bp_stored_list(callers, &more); more && count < __BP_FINDING_FRAMES; more--)
		addresses[count++] = *caller++;
	return __bp_store_list(addresses, count);
}

/*
 * Recent results are cached. The two arguments make a key, which a multiplication scrambles without losing any bit.
 * Its upper bits choose an entry, and that holds the other bits above the result.
 */
list_id __bp_push_frame(uint32_t address, list_id callers)
{
	enum { ADDRESS_BITS = 29, INDEX_BITS = 15 }; /* an address is even, and within the program's 1 GiB */
	static volatile uint64_t recent[1 << INDEX_BITS];
	uint64_t key = ((uint64_t)callers << ADDRESS_BITS | address / 2 % (1 << ADDRESS_BITS)) * 0x9e3779b97f4a7c15 << (64 - ID_BITS - ADDRESS_BITS);
	volatile uint64_t *entry = &recent[key >> (64 - INDEX_BITS)];
	uint64_t tag = key << INDEX_BITS, stack = *entry ^ tag;

	_Static_assert(ADDRESS_BITS + ID_BITS - INDEX_BITS + ID_BITS <= 64, "an entry has room for the rest of the key and a result");
	if (!stack || stack >> ID_BITS)
		*entry = tag | (stack = store_stack(address, callers));
	return stack;
}

__thread uint64_t __bp_known_frames[KNOWN_FRAMES];

/* The callers of one of the program's own functions, which are usually known for that function or for one a little further out. */
static inline list_id callers_of_own(uintptr_t frame, uintptr_t limit)
{
	uintptr_t inner[4], caller;
	unsigned count = 0;
	list_id stack;

	while (!recall_callers(frame, &stack)) {
		if (count == 4 || !is_in_own_code(return_address(frame)) || !(caller = caller_of(frame, limit))) {
			remember_callers(frame, stack = walk(frame, limit));
			break;
		}
		inner[count++] = frame;
		frame = caller;
	}
	while (count--)
		remember_callers(inner[count], stack = __bp_push_frame(return_address(inner[count]), stack));
	return stack;
}

BUSY(1024) list_id __bp_callers_of_caller(uintptr_t frame)
{
	uintptr_t limit = limit_above(frame), caller = caller_of(frame, limit);

	return caller ? callers_of_own(caller, limit) : 0;
}

BUSY(1024) list_id __bp_callers_of(uintptr_t frame)
{
	uintptr_t limit = limit_above(frame);

	while (frame && !is_in_own_code(return_address(frame)))
		frame = caller_of(frame, limit);
	return frame ? __bp_push_frame(return_address(frame), __bp_callers_of_caller(frame)) : 0;
}

BUSY(1024) list_id __bp_current_stack(void)
{
	return __bp_callers_of((uintptr_t)__builtin_frame_address(0));
}
