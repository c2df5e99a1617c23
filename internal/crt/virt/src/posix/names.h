/* The names of semaphores and of message queues. They belong to one machine, and last until the program ends. */
#ifndef NAMES_H
#define NAMES_H

#include "runtime.h"

#define LONGEST_NAME 255

/* The first member of a named object, which is on the heap. */
struct named {
	struct named *next;
	long users; /* the name itself is one, until it is unlinked */
	char name[LONGEST_NAME + 2]; /* with its slash */
};

/* The lock of the names also guards the message queues. It is taken before that of the signals. */
extern struct mutex __bp_name_lock;

static inline void lock_names(void)
{
	defer_abort();
	__bp_mutex_lock(&__bp_name_lock);
}

static inline void unlock_names(void)
{
	__bp_mutex_unlock(&__bp_name_lock);
	allow_abort();
}

/* Words a wait for reports: what is waited for, and then the name in quotes. */
#define TEXT_SIZE (LONGEST_NAME + 64)
void __bp_word_wait(char text[TEXT_SIZE], const char *what, const char *name);

/* The caller of the rest holds the lock. */

/*
 * Finds the object with a name, as O_CREAT and O_EXCL in flags ask. Returns 0 or an error number.
 * With 0, a null *found means that the caller is to make the object and call __bp_add_name.
 */
int __bp_find_name(struct named *list, const char *name, int flags, struct named **found);
void __bp_add_name(struct named **list, struct named *, const char *name);

/* Takes a name off the list, and gives its object, which the caller is to release. Returns 0 or an error number. */
int __bp_remove_name(struct named **list, const char *name, struct named **removed);

#endif
