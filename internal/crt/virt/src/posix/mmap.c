/*
 * Mappings. Each is whole pages of the heap, and goes back there once all of them are unmapped.
 * The page tables do not change, so no protection is enforced.
 */
#include "descriptor.h"
#include "signals.h"
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { PAGE = PAGE_BYTES };

/* The state of a page. Only a private, anonymous one is emptied by MADV_DONTNEED. */
enum page { UNMAPPED, DISCARDABLE, KEPT };

struct mapping {
	char *start, *end;
	size_t mapped;         /* how many of its pages are */
	unsigned char *states; /* an enum page for each */
};

static struct mutex mutex;       /* guards the rest */
static struct mapping *mappings; /* in order of address */
static size_t count, room;

/* These take and release the lock, and defer an abort in between. */
static void lock(void)
{
	defer_abort();
	mutex_lock(&mutex);
}

static void unlock(void)
{
	mutex_unlock(&mutex);
	allow_abort();
}

/* The first mapping that ends after an address, or the end of the list. The caller holds the lock, as for the next four. */
static struct mapping *first_after(const char *address)
{
	size_t low = 0, high = count;

	while (low < high) {
		size_t middle = (low + high) / 2;
		if (mappings[middle].end > address)
			high = middle;
		else
			low = middle + 1;
	}
	return mappings + low;
}

/* The state of the page at an address, or null if that belongs to no mapping. */
static unsigned char *state_at(const char *address)
{
	struct mapping *m = first_after(address);

	return m < mappings + count && m->start <= address ? &m->states[(address - m->start) / PAGE] : NULL;
}

/* Sets the state of each page in a range that belongs to a mapping, and frees the mappings that are left with none. */
static void set_states(const char *from, const char *to, enum page state)
{
	for (struct mapping *m = first_after(from); m < mappings + count && m->start < to;) {
		for (const char *page = from > m->start ? from : m->start; page < to && page < m->end; page += PAGE) {
			unsigned char *old = &m->states[(page - m->start) / PAGE];
			m->mapped += (state != UNMAPPED) - (*old != UNMAPPED);
			*old = state;
		}
		if (m->mapped) {
			m++;
			continue;
		}
		free(m->start);
		memmove(m, m + 1, (mappings + --count - m) * sizeof *m);
	}
}

/* Makes a mapping with no page mapped yet. Returns its start, or null. */
static char *add_mapping(size_t size)
{
	if (count == room) {
		struct mapping *larger = realloc(mappings, (2 * room + 8) * sizeof *larger);
		if (!larger)
			return NULL;
		mappings = larger;
		room = 2 * room + 8;
	}
	char *start = memalign(PAGE, size + size / PAGE);
	if (!start)
		return NULL;
	struct mapping *m = first_after(start);
	memmove(m + 1, m, (mappings + count++ - m) * sizeof *m);
	*m = (struct mapping){ start, start + size, 0, memset(start + size, UNMAPPED, size / PAGE) };
	return start;
}

/* Whether a range lies within one mapping. MAP_FIXED can have no other memory. */
static int is_within_a_mapping(const char *start, size_t size)
{
	return state_at(start) && size <= (size_t)(first_after(start)->end - start);
}

/* Rounds a size up to whole pages. Gives 0 if the range would pass the end of the address space. */
static size_t whole_pages(const void *start, size_t size)
{
	return size > -(size_t)PAGE - (size_t)start ? 0 : (size + PAGE - 1) & -(size_t)PAGE;
}

/* Returns 0 if a file can be mapped, or an error number. A shared mapping would not see what others write. */
static int check_file(int fd, int flags)
{
	struct open_file *f = __bp_acquire_file(fd);
	struct stat s;

	if (!f)
		return EBADF;
	int error = 0;
	if ((flags_of(f) & O_ACCMODE) == O_WRONLY)
		error = EACCES;
	else if (f->pipe || is_console(f) || __bp_fstat(fd, &s) < 0 || !(S_ISCHR(s.st_mode) || (S_ISREG(s.st_mode) && flags & MAP_PRIVATE)))
		error = ENODEV;
	__bp_release_file(f);
	return error;
}

static void *refuse(int error)
{
	errno = error;
	return MAP_FAILED;
}

/* Takes and releases the lock. */
static void unmap(const char *start, size_t size)
{
	lock();
	set_states(start, start + size, UNMAPPED);
	unlock();
}

STANDARD void *mmap(void *wanted, size_t bytes, int protection, int flags, int fd, off_t offset)
{
	size_t size = whole_pages(NULL, bytes);
	int anonymous = flags & MAP_ANONYMOUS, error = anonymous ? 0 : check_file(fd, flags);

	(void)protection;
	if (bytes == 0 || !(flags & MAP_SHARED) == !(flags & MAP_PRIVATE) || offset < 0 || offset % PAGE || (flags & MAP_FIXED && (size_t)wanted % PAGE))
		return refuse(EINVAL);
	if (error || size == 0 || size > __BP_PROGRAM_END)
		return refuse(error ? error : ENOMEM);
	lock();
	char *start = !(flags & MAP_FIXED) ? add_mapping(size) : is_within_a_mapping(wanted, size) ? wanted : NULL;
	if (start)
		set_states(start, start + size, anonymous && flags & MAP_PRIVATE ? DISCARDABLE : KEPT);
	unlock();
	if (!start)
		return refuse(ENOMEM);
	long filled = anonymous ? 0 : __bp_host_on(fd, ENODEV, __BP_HOST_PREAD, (long)start, size, offset);
	if (filled < 0) {
		unmap(start, size);
		return MAP_FAILED;
	}
	memset(start + filled, 0, size - filled);
	return start;
}

STANDARD int munmap(void *start, size_t bytes)
{
	size_t size = whole_pages(start, bytes);

	if ((size_t)start % PAGE || size == 0)
		return failure(EINVAL);
	unmap(start, size);
	return 0;
}

/*
 * Returns 0 if a range starts at a page and all of it is in use, or else an error number. Memory outside
 * any mapping counts if it is the program's own. It takes and releases the lock.
 */
static int check_pages(char *start, size_t bytes, int discards)
{
	size_t size = whole_pages(start, bytes);
	int error = (size_t)start % PAGE ? EINVAL : bytes && !size ? ENOMEM : 0;

	lock();
	for (char *page = start; !error && page < start + size; page += PAGE) {
		unsigned char *state = state_at(page);
		if (state ? *state == UNMAPPED : !__bp_is_global_or_heap(page, 1))
			error = ENOMEM;
		else if (discards && state && *state == DISCARDABLE)
			memset(page, 0, PAGE);
	}
	unlock();
	return error;
}

STANDARD int mprotect(void *start, size_t bytes, int protection)
{
	return fail_with(protection & ~(PROT_READ | PROT_WRITE | PROT_EXEC) ? EINVAL : check_pages(start, bytes, 0));
}

STANDARD int msync(void *start, size_t bytes, int flags)
{
	test_cancel();
	return fail_with(flags & ~(MS_ASYNC | MS_SYNC | MS_INVALIDATE) || (flags & MS_ASYNC && flags & MS_SYNC) ? EINVAL : check_pages(start, bytes, 0));
}

STANDARD int posix_madvise(void *start, size_t bytes, int advice)
{
	return advice < POSIX_MADV_NORMAL || advice > POSIX_MADV_DONTNEED ? EINVAL : check_pages(start, bytes, 0);
}

STANDARD int madvise(void *start, size_t bytes, int advice)
{
	return fail_with(advice < MADV_NORMAL || advice > MADV_DONTNEED ? EINVAL : check_pages(start, bytes, advice == MADV_DONTNEED));
}

/* The board never pages out, so all memory is locked already. */
STANDARD int mlock(const void *start, size_t bytes)
{
	(void)start, (void)bytes;
	return 0;
}

STANDARD int munlock(const void *start, size_t bytes)
{
	(void)start, (void)bytes;
	return 0;
}

STANDARD int mlockall(int flags)
{
	return flags == 0 || flags & ~(MCL_CURRENT | MCL_FUTURE) ? failure(EINVAL) : 0;
}

STANDARD int munlockall(void)
{
	return 0;
}
