/* The names of semaphores and of message queues. */
#include "names.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>

struct mutex __bp_name_lock;

void __bp_word_wait(char text[TEXT_SIZE], const char *what, const char *name)
{
	strcat(strcat(strcat(strcpy(text, what), " \""), name), "\"");
}

/* "jobs" and "/jobs" are one name. */
static const char *without_slash(const char *name)
{
	return name + (*name == '/');
}

int __bp_find_name(struct named *list, const char *name, int flags, struct named **found)
{
	name = without_slash(name);
	if (strlen(name) > LONGEST_NAME)
		return ENAMETOOLONG;
	if (!*name || strchr(name, '/'))
		return EINVAL;
	while (list && strcmp(without_slash(list->name), name) != 0)
		list = list->next;
	if (!(*found = list))
		return flags & O_CREAT ? 0 : ENOENT;
	return (flags & O_CREAT) && (flags & O_EXCL) ? EEXIST : 0;
}

void __bp_add_name(struct named **list, struct named *object, const char *name)
{
	strcpy(object->name, name);
	object->users = 1;
	object->next = *list;
	*list = object;
}

int __bp_remove_name(struct named **list, const char *name, struct named **removed)
{
	int error = __bp_find_name(*list, name, 0, removed);

	if (error)
		return error == EINVAL ? ENOENT : error;
	while (*list != *removed)
		list = &(*list)->next;
	*list = (*removed)->next;
	return 0;
}
