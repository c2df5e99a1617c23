/*
 * Standard input, output and error: the rings that the host fills and empties.
 * A ring changes by one store, so a task may be killed anywhere in this file.
 */
#include "descriptor.h"
#include <stdio.h>
#include <string.h>

#define console ((struct __bp_console *)__BP_CONSOLE_BASE)
#define output (&console->__output)
#define input (&console->__input)

struct mutex __bp_output, __bp_input;

/* Bytes up to head are written but not yet shown to the host; there is room up to limit. */
static unsigned long head, limit;

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

/* How many of the bytes from one count up to another stand in one piece. */
static size_t unbroken(unsigned long from, unsigned long to)
{
	return least(to - from, __BP_RING_SIZE - from % __BP_RING_SIZE);
}

static unsigned long load(const unsigned long *count)
{
	return __atomic_load_n(count, __ATOMIC_ACQUIRE);
}

/* Both streams share the ring, which keeps their order. It holds one at a time. */
void __bp_output_begin(int fd)
{
	head = output->__head;
	if (console->__stream == (unsigned long)fd)
		return;
	if (load(&output->__tail) != head)
		__bp_host(__BP_HOST_DRAIN, 0, 0, 0);
	__atomic_store_n(&console->__stream, fd, __ATOMIC_RELEASE);
}

/* Gives the trace the bytes from one count up to head. The kernel takes them only in one piece, from the program's own memory. */
__attribute__((noinline)) static void trace_output(unsigned long from)
{
	static char text[__BP_MAX_MARK]; /* guarded by __bp_output */
	size_t size = least(head - from, sizeof text), first = least(size, unbroken(from, head));

	memcpy(text, &output->__data[from % __BP_RING_SIZE], first);
	memcpy(text + first, output->__data, size - first);
	__bp_call3(__BP_OP_MARK, (long)text, size, console->__stream);
}

void __bp_output_end(void)
{
	unsigned long shown = output->__head;

	__atomic_store_n(&output->__head, head, __ATOMIC_RELEASE);
	if (__BP_UNLIKELY(__bp_self->__traced))
		trace_output(shown);
}

/* The host is shown a part of a call's output only if that alone fills the ring. So no other machine's comes into the middle of it. */
static void make_room(void)
{
	while (head == (limit = load(&output->__tail) + __BP_RING_SIZE)) {
		if (head - output->__head == __BP_RING_SIZE)
			__bp_output_end();
		__bp_host(__BP_HOST_DRAIN, 0, 0, 0);
	}
}

void __bp_output_put(char c)
{
	if (head == limit)
		make_room();
	output->__data[head++ % __BP_RING_SIZE] = c;
}

void __bp_output_write(const void *data, size_t size)
{
	while (size) {
		if (head == limit)
			make_room();
		size_t n = least(size, unbroken(head, limit));
		memcpy(&output->__data[head % __BP_RING_SIZE], data, n);
		head += n;
		data = (const char *)data + n;
		size -= n;
	}
}

size_t __bp_input_count(void)
{
	unsigned long tail = load(&input->__tail);

	return load(&input->__head) - tail;
}

long __bp_input_peek(void)
{
	return __bp_input_count() ? 1 : __bp_host(__BP_HOST_PEEK, 0, 0, 0);
}

#define FIRST_RETRY 100000L /* nanoseconds */
#define LAST_RETRY 100000000L

/* Under a seed the machine stands still until the host answers, so a test's dialogue answers EAGAIN to let the other tasks go on. */
long __bp_input_await(void)
{
	long state = flags_of(&__bp_console_files[0]) & O_NONBLOCK ? __bp_input_peek() : 0;

	if (state)
		return state;
	for (long pause = FIRST_RETRY; !__bp_input_count();) {
		struct wait w = { .deadline = BP_FOREVER, .flags = CANCELLATION_POINT | INTERRUPTIBLE };
		struct __bp_result r = __bp_await(&w, __BP_OP_HOST, __BP_HOST_FILL, 0);
		enum wait_end end = end_of(r);
		if (end == WAIT_OVER && r.__a1 != -EAGAIN)
			return r.__a1 < 0 ? failure(-r.__a1) : r.__a1;
		if (end == WAIT_OVER) {
			w.deadline = bp_now() + pause;
			pause = least(2 * pause, LAST_RETRY);
			end = await_deadline(&w);
		}
		if (end == WAIT_INTERRUPTED)
			return failure(EINTR);
	}
	return 1;
}

/* The same, for the holder of the lock. If it gives 1, the ring has bytes, even if a signal's handler has read some meanwhile. */
static inline long await_bytes(void)
{
	long state = 1;

	while (load(&input->__head) == input->__tail && (state = __bp_input_await()) > 0)
		;
	return state;
}

static void consume(size_t n)
{
	__atomic_store_n(&input->__tail, input->__tail + n, __ATOMIC_RELEASE);
}

size_t __bp_input_take(void *data, size_t size)
{
	size = least(size, unbroken(input->__tail, load(&input->__head)));
	memcpy(data, &input->__data[input->__tail % __BP_RING_SIZE], size);
	consume(size);
	return size;
}

long __bp_input_read(void *data, size_t size)
{
	long state = size ? await_bytes() : 0;

	return state <= 0 ? state : (long)__bp_input_take(data, size);
}

int __bp_input_get(void)
{
	long state = await_bytes();

	if (state <= 0)
		return state ? _FDEV_ERR : _FDEV_EOF;
	int c = input->__data[input->__tail % __BP_RING_SIZE];
	consume(1);
	return c;
}
