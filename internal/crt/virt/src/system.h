/* What the virt board's files share: the calls on the host, the console, and the program's end. */
#ifndef SYSTEM_H
#define SYSTEM_H

#include "runtime.h"

/* Makes a call on the host. Returns its answer, or -1 with errno set. */
long __bp_host(long op, long a, long b, long c);

/* console.c. The caller holds the mutex __bp_output or __bp_input. */
extern struct mutex __bp_output, __bp_input;
void __bp_output_begin(int fd);
void __bp_output_put(char);
void __bp_output_write(const void *, size_t);
void __bp_output_end(void);
long __bp_input_read(void *, size_t);
int __bp_input_get(void);

/* file.c */
int __bp_open(const char *path, int flags, int mode);
long __bp_write(int fd, const void *, size_t);

/* fopen.c. Takes the lock of the list of streams, and that of each stream with output to flush. */
int __bp_flush_all(void);

/* exit.c */
long __bp_exit(void *status);

#endif
