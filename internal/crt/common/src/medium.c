/* Semaphores and media, as in <microkernel.h>. */
#include "micro.h"
#include <stdlib.h>

/* Old programs declare these as int functions. */
int __bp_p(int *semaphore)
{
	__bp_acquire(semaphore);
	return 0;
}

int __bp_v(int *semaphore)
{
	__bp_release(semaphore);
	return 0;
}

#define MEDIUM_MARK 0x6d656469756d /* "medium" */

/* Room for one message. */
struct __bp_medium {
	struct __bp_medium *self; /* first, so that both a medium and the address of one lead to it */
	long mark;                /* MEDIUM_MARK */
	int empty, full;          /* semaphores */
	long message;
};

struct __bp_medium *__bp_newmedium(void)
{
	struct __bp_medium *m = malloc(sizeof *m);

	if (!m)
		fail("no memory for another medium");
	*m = (struct __bp_medium){ .self = m, .mark = MEDIUM_MARK, .empty = 1 };
	return m;
}

/* Takes a medium, or the address of a variable that holds one, as the paper's text has it. */
static struct __bp_medium *medium_of(const char *caller, const void *argument)
{
	struct __bp_medium *m = NULL;

	if (argument)
		__builtin_memcpy(&m, argument, sizeof m);
	if (!__bp_is_global_or_heap(m, sizeof *m) || m->self != m || m->mark != MEDIUM_MARK)
		__bp_failf("%s was given neither a medium from newmedium nor the address of one", caller);
	return m;
}

static void acquire_explained(struct __bp_medium *m, int *semaphore, const char *state, const char *text)
{
	__bp_explain(state, text, m, 0);
	__bp_acquire(semaphore);
	__bp_explain(NULL, NULL, NULL, 0);
}

int __bp_talk(const void *medium, long message)
{
	struct __bp_medium *m = medium_of("talk", medium);

	acquire_explained(m, &m->empty, "talk", "waits to talk on the medium {object}, whose last message nobody has heard");
	m->message = loose_word(message);
	return __bp_v(&m->full);
}

long __bp_listen(const void *medium)
{
	struct __bp_medium *m = medium_of("listen", medium);

	acquire_explained(m, &m->full, "listen", "waits for any task to talk on the medium {object}");
	long message = m->message;
	__bp_release(&m->empty);
	return message;
}
