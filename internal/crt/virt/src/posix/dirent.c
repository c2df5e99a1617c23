/* Folder listings. */
#include "descriptor.h"
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RECORDS = 8 << 10 };

struct __bp_listing {
	int fd;

	struct mutex mutex; /* guards the rest */
	long position;      /* the folder's offset after the entry that was last given */
	size_t start, end;  /* of the records that have not been given */
	char records[RECORDS + sizeof(struct dirent)] __attribute__((aligned(8))); /* so that the last can be copied whole */
};

static DIR *list_descriptor(int fd, long position)
{
	DIR *d = malloc(sizeof *d);

	if (d) {
		memset(d, 0, offsetof(DIR, records));
		d->fd = fd;
		d->position = position;
	}
	return d;
}

static DIR *open_listing(const char *path)
{
	int fd = __bp_open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC, 0);
	DIR *d = fd < 0 ? NULL : list_descriptor(fd, 0);

	if (fd >= 0 && !d)
		__bp_close(fd);
	return d;
}

STANDARD DIR *opendir(const char *path)
{
	return open_listing(path);
}

STANDARD DIR *fdopendir(int fd)
{
	struct stat s;

	if (__bp_fstat(fd, &s) < 0)
		return NULL;
	if (!S_ISDIR(s.st_mode)) {
		errno = ENOTDIR;
		return NULL;
	}
	return list_descriptor(fd, __bp_host_on(fd, ENOTDIR, __BP_HOST_SEEK, 0, SEEK_CUR, 0));
}

static int close_listing(DIR *d)
{
	int result = __bp_close(d->fd);

	free(d);
	return result;
}

STANDARD int closedir(DIR *d)
{
	return d ? close_listing(d) : failure(EINVAL);
}

STANDARD int dirfd(DIR *d)
{
	return d->fd;
}

/* These take and release a listing's lock, and defer an abort in between. */
static void lock(DIR *d)
{
	defer_abort();
	mutex_lock(&d->mutex);
}

static void unlock(DIR *d)
{
	mutex_unlock(&d->mutex);
	allow_abort();
}

/* Sets entry to the next one, or to null. Returns 0 or an error number. It takes and releases the lock. */
static int next_entry(DIR *d, struct dirent **entry, struct dirent *copy)
{
	long n = 1;

	lock(d);
	if (d->start == d->end && (n = __bp_host_on(d->fd, ENOTDIR, __BP_HOST_READ_DIR, (long)d->records, RECORDS, 0)) > 0) {
		d->start = 0;
		d->end = n;
	}
	struct dirent *e = n > 0 ? (struct dirent *)(d->records + d->start) : NULL;
	if (e) {
		d->start += e->d_reclen;
		d->position = e->d_off;
		e->d_ino = (ino_t)e->d_ino; /* as stat gives it */
		if (copy)
			e = memcpy(copy, e, offsetof(struct dirent, d_name) + strlen(e->d_name) + 1);
	}
	*entry = e;
	unlock(d);
	return n < 0 && errno != ENOENT ? errno : 0; /* a folder that has been removed is empty */
}

STANDARD struct dirent *readdir(DIR *d)
{
	struct dirent *e;
	int saved = errno, error = next_entry(d, &e, NULL);

	errno = error ? error : saved;
	return e;
}

STANDARD int readdir_r(DIR *d, struct dirent *copy, struct dirent **entry)
{
	return next_entry(d, entry, copy);
}

/* Takes and releases the lock. */
static void move(DIR *d, long position)
{
	lock(d);
	__bp_host_on(d->fd, ENOTDIR, __BP_HOST_SEEK, position, SEEK_SET, 0);
	d->position = position;
	d->start = d->end = 0;
	unlock(d);
}

STANDARD void rewinddir(DIR *d)
{
	move(d, 0);
}

STANDARD void seekdir(DIR *d, long position)
{
	move(d, position);
}

STANDARD long telldir(DIR *d)
{
	return __atomic_load_n(&d->position, __ATOMIC_RELAXED);
}

STANDARD int alphasort(const struct dirent **a, const struct dirent **b)
{
	return strcmp((*a)->d_name, (*b)->d_name);
}

/* Appends a copy of an entry to a list of count, which doubles at each power of two. Returns 0 or an error number. */
static int append(struct dirent ***list, int count, const struct dirent *e)
{
	if ((count & (count - 1)) == 0) {
		struct dirent **larger = realloc(*list, (count ? 2 * count : 1) * sizeof *larger);
		if (!larger)
			return ENOMEM;
		*list = larger;
	}
	if (!((*list)[count] = malloc(sizeof *e)))
		return ENOMEM;
	*(*list)[count] = *e;
	return 0;
}

STANDARD int scandir(const char *path, struct dirent ***entries, int (*wanted)(const struct dirent *),
		     int (*compare)(const struct dirent **, const struct dirent **))
{
	DIR *d = open_listing(path);
	struct dirent **list = NULL, *e;
	int count = 0, error;

	if (!d)
		return -1;
	while (!(error = next_entry(d, &e, NULL)) && e) {
		if (wanted && !wanted(e))
			continue;
		if ((error = append(&list, count, e)))
			break;
		count++;
	}
	close_listing(d);
	if (error) {
		while (count)
			free(list[--count]);
		free(list);
		return failure(error);
	}
	if (compare && count)
		qsort(list, count, sizeof *list, (int (*)(const void *, const void *))compare);
	*entries = list;
	return count;
}
