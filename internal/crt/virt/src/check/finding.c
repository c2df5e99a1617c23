/* Ending the run with a finding; see check.h. The host does the wording. */
#include "check.h"
#include <stdarg.h>
#include <stdio.h>

enum { MAX_PARTS = 64, TEXT_BYTES = 256 };

/* By this the host knows a checked image. */
__asm__(".pushsection " __BP_CHECK_SECTION "\n.byte 1\n.popsection");

static struct __bp_finding finding;
static struct __bp_finding_part parts[MAX_PARTS + 1]; /* the last takes any that there is no room for */
static char headline[TEXT_BYTES], texts[MAX_PARTS + 1][TEXT_BYTES];

struct __bp_finding *__bp_begin_finding(const char *format, ...)
{
	static int begun;
	va_list args;

	defer_abort(); /* for good */
	if (__atomic_exchange_n(&begun, 1, __ATOMIC_SEQ_CST))
		for (;;)
			bp_sleep(1000000000);
	va_start(args, format);
	vsnprintf(headline, sizeof headline, format, args);
	va_end(args);
	finding.__text = (uintptr_t)headline;
	finding.__parts = (uintptr_t)parts;
	return &finding;
}

struct __bp_finding_part *__bp_add_part(bp_task task, list_id stack, const char *format, ...)
{
	struct __bp_finding_part *part = &parts[finding.__count];
	char *text = texts[finding.__count];
	unsigned count;
	const uint32_t *addresses = __bp_stored_list(stack, &count);
	va_list args;

	va_start(args, format);
	vsnprintf(text, TEXT_BYTES, format, args);
	va_end(args);
	part->__text = (uintptr_t)text;
	part->__task = task;
	__bp_identify(part);
	for (unsigned i = 0; i < count && i < __BP_FINDING_FRAMES; i++)
		part->__frames[i] = addresses[i];
	finding.__count += finding.__count < MAX_PARTS;
	return part;
}

void __bp_set_locks(struct __bp_finding_part *part, list_id held)
{
	unsigned count;
	const uint32_t *halves = __bp_stored_list(held, &count);

	for (unsigned i = 0; i < count / 2 && i < __BP_FINDING_LOCKS; i++)
		part->__locks[i] = halves[2 * i] | (unsigned long)halves[2 * i + 1] << 32;
}

void __bp_end_finding(void)
{
	__bp_fail(__BP_ERR_FINDING, (long)&finding, 0, 0);
}
