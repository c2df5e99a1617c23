/*
 * File descriptors. Each names an open file: one of the console's three streams, a file of the
 * host's, or an end of a pipe. Several descriptors may name the same one.
 */
#ifndef DESCRIPTOR_H
#define DESCRIPTOR_H

#include "system.h"
#include "thread.h"
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

enum {
	DESCRIPTORS = 1024,
	CONSOLE_FILES = 3,
	ATOMIC_PIPE_WRITE = 4096, /* a write to a pipe of at most so many bytes is never split */
};

struct open_file {
	const struct pipe_methods *pipe; /* null unless it is an end of a pipe */
	long host;                       /* otherwise, the host's descriptor */
	unsigned long serial;            /* differs for each open file of a run */
	int flags;                       /* as F_GETFL gives them */
	int references;                  /* descriptors, and calls under way; the console's are not counted */
};

/* What a transfer that cannot go on must wait for: until the event's count is no longer seen. */
struct obstacle {
	bp_event *event;
	unsigned long seen;
	const char *why; /* for reports, which add the descriptor */
};

/* Only await waits. Where read or write would have to, it fails with EAGAIN and names the obstacle. */
struct pipe_methods {
	long (*read)(struct open_file *, void *, size_t, struct obstacle *);
	long (*write)(struct open_file *, const void *, size_t, struct obstacle *);
	enum wait_end (*await)(int fd, const struct obstacle *);
	int (*events)(struct open_file *, bp_event *to_wake); /* as poll's; the next change wakes to_wake */
	size_t (*unread)(struct open_file *);
	void (*describe)(struct open_file *, struct stat *);
	void (*close)(struct open_file *);
};

extern struct open_file __bp_console_files[CONSOLE_FILES];

/* Changed under the table's lock. Without that, an entry may only be compared. */
extern struct open_file *__bp_descriptors[DESCRIPTORS];
extern unsigned char __bp_close_on_exec[DESCRIPTORS];

static inline int is_console(const struct open_file *f)
{
	return (unsigned long)f - (unsigned long)__bp_console_files < sizeof __bp_console_files;
}

/* The stream of the console that a descriptor names, or null. It needs no release. */
static inline struct open_file *console_at(int fd)
{
	struct open_file *f = (unsigned)fd < DESCRIPTORS ? __atomic_load_n(&__bp_descriptors[fd], __ATOMIC_RELAXED) : NULL;

	return is_console(f) ? f : NULL;
}

static inline int flags_of(const struct open_file *f)
{
	return __atomic_load_n(&f->flags, __ATOMIC_RELAXED);
}

/* Writes an open descriptor's number and a null, and returns where that null is. */
static inline char *append_descriptor(char *text, int fd)
{
	for (int unit = 1000; unit; unit /= 10)
		if (fd >= unit || unit == 1)
			*text++ = '0' + fd / unit % 10;
	*text = '\0';
	return text;
}

/* Sets errno, and gives -1. */
static inline long failure(int error)
{
	errno = error;
	return -1;
}

/* Follows a write to a file of the host's that gave n. It honours O_SYNC, and gives n or -1. */
static inline long synchronized(const struct open_file *f, long n)
{
	return n > 0 && flags_of(f) & O_SYNC && __bp_host(__BP_HOST_SYNC, f->host, 0, 0) < 0 && errno != EINVAL ? -1 : n;
}

/*
 * descriptor.c. Each of these takes and releases the table's lock.
 *
 * acquire gives a descriptor's file with a reference, or null with EBADF. An abort is deferred until the release,
 * which closes the file if nothing else refers to it. Nobody waits for a pipe or for input in between, so
 * a task that is aborted or cancelled while it waits, or that jumps out of a handler, keeps no file open.
 */
struct open_file *__bp_acquire_file(int fd);
int __bp_release_file(struct open_file *);

/* Gives an acquired file the lowest free descriptor from lowest up, or fails with EMFILE. The descriptor has a reference of its own. */
int __bp_add_descriptor(struct open_file *, int lowest, int close_on_exec);

/* Closes a descriptor, and in the same step makes it name another file, unless that is null. */
int __bp_replace_descriptor(int fd, struct open_file *, int close_on_exec);

/* Fills in a new file, which is then as if acquired. It is in a block from malloc, unless it is a pipe's. */
void __bp_begin_file(struct open_file *, const struct pipe_methods *, long host, int flags);

/* Makes a call on the host about a descriptor's file. For a pipe it fails with the given error. */
long __bp_host_on(int fd, int error_for_pipe, long op, long a, long b, long c);

/* Whether a descriptor names a pipe. */
int __bp_is_pipe(int fd);

/* Set once the program has locked a part of a file. It is called whenever a descriptor is closed. */
extern void (*__bp_drop_record_locks)(struct open_file *);

/* transfer.c. These wait until they can move something, and may move less than was asked. */
enum {
	/*
	 * The caller is a stream. It has deferred an abort, but can bear one while it waits. A handler may
	 * use its buffer, so where the call would restart after one, it gives TRANSFER_AGAIN instead.
	 */
	FOR_STREAM = 1,
	PARTLY_DONE = 2, /* any signal's handler ends the wait, even with SA_RESTART */
};
enum { TRANSFER_AGAIN = -2 };
long __bp_read_some(int fd, void *, size_t, int flags);
long __bp_write_some(int fd, const void *, size_t, int flags);

/* file.c. folder is a descriptor or AT_FDCWD, as for openat. */
extern int __bp_umask;
long __bp_host_at(int folder, long op, const char *path, long a, long b);
int __bp_open_at(int folder, const char *path, int flags, int mode);
int __bp_stat_at(int folder, const char *path, struct stat *, int follow);
int __bp_access_at(int folder, const char *path, int wanted, int follow);
int __bp_fstat(int fd, struct stat *);

#endif
