/* What the virt board's files share: the calls on the host, the console, and the program's end. */
#ifndef SYSTEM_H
#define SYSTEM_H

#include "runtime.h"

enum { PAGE_BYTES = 4096 };

/* Makes a call on the host. Returns its answer, or -1 with errno set. */
long __bp_host(long op, long a, long b, long c);
long __bp_host4(long op, long a, long b, long c, long d);

/* console.c. The caller holds the mutex __bp_output or __bp_input. */
extern struct mutex __bp_output, __bp_input;
void __bp_output_begin(int fd);
void __bp_output_put(char);
void __bp_output_write(const void *, size_t);
void __bp_output_end(void);
size_t __bp_input_take(void *, size_t); /* does not wait */
long __bp_input_read(void *, size_t);
int __bp_input_get(void);

/* console.c, with no lock. The first two give 1 if there is input, 0 at its end, or -1. The second does not wait: it fails with EAGAIN. */
long __bp_input_await(void);
long __bp_input_peek(void);
size_t __bp_input_count(void);

/* open, close and write, for the library's own use. */
int __bp_open(const char *path, int flags, int mode);
int __bp_close(int fd);
long __bp_write(int fd, const void *, size_t);

/* fopen.c. Takes the lock of the list of streams, and that of each stream with output to flush, but for pipes. */
int __bp_flush_all(void);

/* start.c: main's argv. */
extern char **__bp_arguments;

/* exit.c */
long __bp_exit(void *status);

#endif
