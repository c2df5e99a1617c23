/* The names of threads. A trace refers to a name after its thread has gone, so each is kept for good, and once. */
#include "pthreads.h"
#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 16 /* as on Linux */, BUCKETS = 256 };

struct name {
	struct name *next;
	char text[NAME_SIZE];
};

/* Returns the lasting copy of a text that fits, or null. Takes and releases the lock of the names. */
static const char *keep(const char *text)
{
	static struct mutex guard;
	static struct name *buckets[BUCKETS];
	unsigned hash = 0;
	struct name *n;

	for (const char *c = text; *c; c++)
		hash = hash * 31 + *c;
	struct name **bucket = &buckets[hash % BUCKETS];
	__bp_mutex_lock(&guard);
	for (n = *bucket; n && strcmp(n->text, text) != 0;)
		n = n->next;
	if (!n && (n = malloc(sizeof *n))) {
		strcpy(n->text, text);
		n->next = *bucket;
		*bucket = n;
	}
	__bp_mutex_unlock(&guard);
	return n ? n->text : NULL;
}

STANDARD int pthread_setname_np(pthread_t id, const char *name)
{
	if (strlen(name) >= NAME_SIZE)
		return ERANGE;
	if (!(name = keep(name)))
		return ENOMEM;
	struct thread *t = __bp_lock_thread(id);
	if (!t)
		return ESRCH;
	t->name = name;
	__bp_call3(__BP_OP_RENAME, id, *name ? (long)name : (long)t->function, 0);
	unlock_thread(t);
	return 0;
}

STANDARD int pthread_getname_np(pthread_t id, char *name, size_t size)
{
	if (size < NAME_SIZE)
		return ERANGE;
	struct thread *t = __bp_lock_thread(id);
	if (!t)
		return ESRCH;
	strcpy(name, t->name ? t->name : "");
	unlock_thread(t);
	return 0;
}
