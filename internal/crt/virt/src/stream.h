/* The FILE behind stdin, stdout, stderr, fopen and fmemopen. */
#ifndef STREAM_H
#define STREAM_H

#include "descriptor.h"
#include <stdio.h>
#include <sys/types.h>

struct stream;

/* What a buffered stream moves its bytes to and from. The functions answer as the POSIX calls do, or with TRANSFER_AGAIN. */
struct backing {
	long (*read)(struct stream *, char *, size_t);
	long (*write)(struct stream *, const char *, size_t);
	off_t (*seek)(struct stream *, off_t, int whence);
	int (*close)(struct stream *);
};

struct stream {
	FILE file;

	/*
	 * The stream's lock. A standard stream begins with that of the console's ring, which saves taking two.
	 * The holder of that may change it to own, once; see __bp_stream_part.
	 */
	struct mutex *mutex, own;

	/* Guarded by the list's lock, in fopen.c. */
	struct stream *next;

	/* The rest, and the FILE, are guarded by the stream's lock. */
	int fd;          /* -1 if it has none */
	struct open_file *console; /* what fd named when it was last looked at, if the stream goes straight to the console */
	int orientation; /* as fwide gives it */
	unsigned char pushed[8]; /* what ungetc has put back */
	size_t pushes;

	/* The console's streams, and closed ones, have no backing and no buffer. */
	const struct backing *backing;
	char *buffer;
	size_t capacity;
	size_t start, end; /* the bytes read ahead, or not yet written */
	int writing, appends;
	int mode; /* as in setvbuf */
};

/* The put method of every stream. It is called between __bp_stream_begin and __bp_stream_end. */
int __bp_stream_put(char, FILE *);

/* The stream that a FILE is, or null: sprintf's is none, nor is one that a program made. */
static inline struct stream *stream_of(FILE *f)
{
	return f->put == __bp_stream_put ? (struct stream *)f : NULL;
}

/* These take and release a stream's lock, and pass over other FILEs. In between an abort is deferred, unless the stream is the console's. */
void __bp_stream_lock(FILE *);
void __bp_stream_unlock(FILE *);

/* Takes a stream's lock, and nothing more. */
static inline void take_stream_lock(struct stream *s)
{
	for (;;) {
		struct mutex *m = __atomic_load_n(&s->mutex, __ATOMIC_RELAXED);
		mutex_lock(m);
		if (!__BP_UNLIKELY(m != s->mutex))
			return;
		mutex_unlock(m);
	}
}

/*
 * Parts a stream from the console's lock, before it may be held for long: stdout must not keep stderr waiting.
 * The caller holds the stream's lock before and after.
 */
void __bp_stream_part(struct stream *);

/* These take and release a stream's lock for the program, as flockfile does. The first returns whether it has the lock. */
int __bp_stream_hold(struct stream *, int waits);
void __bp_stream_let_go(struct stream *);

/* fopen.c. The descriptor of a stream that went straight to the console names something else now. The caller holds the lock. */
void __bp_stream_redirect(struct stream *);

/* These take and release the locks for an operation that moves bytes, so that it is not interleaved with another. The second returns 0, or EOF if a write failed. */
void __bp_stream_begin(FILE *);
int __bp_stream_end(FILE *);

/* Between those two: the counts moved, with the FILE's flags set if they fall short. */
size_t __bp_stream_read(struct stream *, char *, size_t);
size_t __bp_stream_write(struct stream *, const char *, size_t);

/* Also between them: the next byte, and putting one back. Both give the byte or EOF. */
int __bp_stream_get(struct stream *);
int __bp_stream_unget(struct stream *, unsigned char);

/* With the lock held: fflush, lseek, and the position, which unlike a seek keeps what was read ahead or put back. */
int __bp_stream_flush(struct stream *);
off_t __bp_stream_seek(struct stream *, off_t, int whence);
off_t __bp_stream_tell(struct stream *);

/* stdio.c, for any FILE, between begin and end: fgetc, ungetc and fputc; and whether it is open for __SRD or __SWR, which is else its error. */
int __bp_get(FILE *);
int __bp_unget(int, FILE *);
int __bp_put(int, FILE *);
int __bp_allows(FILE *, int access);

/* stdio.c: fgetc and fputc. They take and release the lock. */
int __bp_read_byte(FILE *);
int __bp_write_byte(int, FILE *);

/* print.c and scan.c, likewise: vfprintf and vfscanf. */
int __bp_print(FILE *, const char *format, va_list);
int __bp_scan(FILE *, const char *format, va_list);

/* The body of a function that hands its variable arguments, as rest, to call. */
#define FORWARD(last, call) \
	va_list rest; \
	va_start(rest, last); \
	int result = (call); \
	va_end(rest); \
	return result

/* fopen.c: the flags of open for a mode of fopen, or -1. */
int __bp_open_flags(const char *mode);

/* Makes a stream of a new block from malloc, which it frees if it fails. how is the flags of open. */
FILE *__bp_stream_new(struct stream *, const struct backing *, size_t capacity, int fd, int how);

/* fdopen, for a descriptor that is known to be open. */
FILE *__bp_stream_on(int fd, int how);

#endif
