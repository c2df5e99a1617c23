/*
 * What a FILE is made of. Compiled objects read the flags and build FILEs of
 * their own, so the layout and the bits never change.
 */
#ifndef __BP_FILE_H
#define __BP_FILE_H

#define __need_size_t
#include <stddef.h>

struct __file {
	unsigned unget; /* 0, or __BP_UNGOT with the byte that was put back */
	unsigned char flags;
	int (*put)(char, struct __file *); /* negative on failure */
	int (*get)(struct __file *);       /* a byte, _FDEV_EOF or _FDEV_ERR */
	int (*flush)(struct __file *);
};

struct __file_close {
	struct __file file;
	int (*close)(struct __file *);
};

struct __file_ext {
	struct __file_close cfile;
	long (*seek)(struct __file *, long __offset, int __whence);
	int (*setvbuf)(struct __file *, char *__buffer, int __mode, size_t __size);
};

#define __BP_UNGOT 0x100

/* The flags. */
#define __SRD 0x01    /* open for reading */
#define __SWR 0x02    /* open for writing */
#define __SERR 0x04   /* the error indicator */
#define __SEOF 0x08   /* the end-of-file indicator */
#define __SCLOSE 0x10 /* it is a struct __file_close */
#define __SEXT 0x20   /* it is a struct __file_ext */

/* A program makes a FILE from functions of its own with these, as picolibc's manual describes. */
#define _FDEV_ERR (-1)
#define _FDEV_EOF (-2)
#define _FDEV_SETUP_READ __SRD
#define _FDEV_SETUP_WRITE __SWR
#define _FDEV_SETUP_RW (__SRD | __SWR)
#define FDEV_SETUP_STREAM(__put, __get, __flush, __access) { 0, (__access), (__put), (__get), (__flush) }
#define FDEV_SETUP_CLOSE(__put, __get, __flush, __close, __access) \
	{ FDEV_SETUP_STREAM(__put, __get, __flush, (__access) | __SCLOSE), (__close) }
#define FDEV_SETUP_EXT(__put, __get, __flush, __close, __seek, __setvbuf, __access) \
	{ FDEV_SETUP_CLOSE(__put, __get, __flush, __close, (__access) | __SEXT), (__seek), (__setvbuf) }
#define fdev_setup_stream(__f, __put, __get, __flush, __access) \
	((void)(*(__f) = __extension__(struct __file) FDEV_SETUP_STREAM(__put, __get, __flush, __access)))
#define fdev_close(__f) fflush(__f)
#define clearerror(__f) clearerr(__f)
#define printf_float(__x) ((double)(__x))

#endif
