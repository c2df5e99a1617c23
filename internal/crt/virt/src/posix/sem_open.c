/* Named semaphores. */
#include "names.h"
#include "signals.h"
#include <semaphore.h>
#include <stdarg.h>
#include <stdlib.h>

struct named_semaphore {
	struct named named;
	struct named_semaphore *next; /* of those that have users, with a name or not */
	long opens;
	sem_t semaphore;
	char text[TEXT_SIZE];
};

/* Guarded by the lock of the names. */
static struct named *names;
static struct named_semaphore *all;

static struct named_semaphore *make(const char *name, unsigned value)
{
	struct named_semaphore *s = malloc(sizeof *s);

	if (!s)
		return NULL;
	*s = (struct named_semaphore){ .next = all, .semaphore = { value, s->text } };
	__bp_add_name(&names, &s->named, name);
	__bp_word_wait(s->text, "waits for the semaphore", name);
	return all = s;
}

static void release(struct named_semaphore *s)
{
	struct named_semaphore **link = &all;

	if (--s->named.users)
		return;
	while (*link != s)
		link = &(*link)->next;
	*link = s->next;
	free(s);
}

STANDARD sem_t *sem_open(const char *name, int flags, ...)
{
	unsigned value = 0;
	struct named *found = NULL;

	if (flags & O_CREAT) {
		va_list arguments;
		va_start(arguments, flags);
		(void)va_arg(arguments, int); /* the mode */
		value = va_arg(arguments, unsigned);
		va_end(arguments);
	}
	lock_names();
	int error = value > SEM_VALUE_MAX ? EINVAL : __bp_find_name(names, name, flags, &found);
	struct named_semaphore *s = (struct named_semaphore *)found;
	if (!error && !s && !(s = make(name, value)))
		error = ENOSPC;
	if (!error) {
		s->named.users++;
		s->opens++;
	}
	unlock_names();
	return fail_with(error) ? SEM_FAILED : &s->semaphore;
}

STANDARD int sem_close(sem_t *semaphore)
{
	lock_names();
	struct named_semaphore *s = all;
	while (s && &s->semaphore != semaphore)
		s = s->next;
	int is_open = s && s->opens;
	if (is_open) {
		s->opens--;
		release(s);
	}
	unlock_names();
	return fail_with(is_open ? 0 : EINVAL);
}

STANDARD int sem_unlink(const char *name)
{
	struct named *removed;

	lock_names();
	int error = __bp_remove_name(&names, name, &removed);
	if (!error)
		release((struct named_semaphore *)removed);
	unlock_names();
	return fail_with(error);
}
