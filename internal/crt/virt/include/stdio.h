/*
 * Input and output. The run-time library has all of it, and none of picolibc's is
 * used: that FILE is private to picolibc, and changes from one release to the next.
 */
#ifndef _STDIO_H_
#define _STDIO_H_ 1
#ifndef __ASSEMBLER__

#include <bp/file.h>
#include <inttypes.h>
#include <stdarg.h>
#include <sys/features.h>
/* Old programs define offsetof and ptrdiff_t themselves, so take no more of <stddef.h> than C requires. */
#define __need_NULL
#define __need_size_t
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct __file FILE;
typedef struct __file __FILE;
__extension__ typedef long long fpos_t;

extern FILE *const stdin, *const stdout, *const stderr;
#define stdin stdin
#define stdout stdout
#define stderr stderr

#define EOF (-1)
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#ifndef BUFSIZ
#define BUFSIZ 512
#endif
#ifndef FILENAME_MAX
#define FILENAME_MAX 4096
#endif
#ifndef FOPEN_MAX
#define FOPEN_MAX 512
#endif
#define L_tmpnam 8
#define TMP_MAX 10000
#define P_tmpdir "."

#define __BP_FORMAT(__kind, __format, __first) __attribute__((__format__(__kind, __format, __first)))

int remove(const char *);
int rename(const char *__from, const char *__to);
FILE *tmpfile(void);
char *tmpnam(char *);

FILE *fopen(const char *__path, const char *__mode);
FILE *freopen(const char *__path, const char *__mode, FILE *);
FILE *fdopen(int, const char *__mode);
FILE *fmemopen(void *, size_t, const char *__mode);
FILE *fdevopen(int (*__put)(char, FILE *), int (*__get)(FILE *), int (*__flush)(FILE *));
int fclose(FILE *);
int fflush(FILE *);
int fileno(FILE *);
int setvbuf(FILE *, char *, int __mode, size_t);
void setbuf(FILE *, char *);
void setbuffer(FILE *, char *, size_t);
void setlinebuf(FILE *);

int printf(const char *, ...) __BP_FORMAT(__printf__, 1, 2);
int fprintf(FILE *, const char *, ...) __BP_FORMAT(__printf__, 2, 3);
int sprintf(char *, const char *, ...) __BP_FORMAT(__printf__, 2, 3);
int snprintf(char *, size_t, const char *, ...) __BP_FORMAT(__printf__, 3, 4);
int asprintf(char **, const char *, ...) __BP_FORMAT(__printf__, 2, 3);
int vprintf(const char *, va_list) __BP_FORMAT(__printf__, 1, 0);
int vfprintf(FILE *, const char *, va_list) __BP_FORMAT(__printf__, 2, 0);
int vsprintf(char *, const char *, va_list) __BP_FORMAT(__printf__, 2, 0);
int vsnprintf(char *, size_t, const char *, va_list) __BP_FORMAT(__printf__, 3, 0);
int vasprintf(char **, const char *, va_list) __BP_FORMAT(__printf__, 2, 0);

int scanf(const char *, ...) __BP_FORMAT(__scanf__, 1, 2);
int fscanf(FILE *, const char *, ...) __BP_FORMAT(__scanf__, 2, 3);
int sscanf(const char *, const char *, ...) __BP_FORMAT(__scanf__, 2, 3);
int vscanf(const char *, va_list) __BP_FORMAT(__scanf__, 1, 0);
int vfscanf(FILE *, const char *, va_list) __BP_FORMAT(__scanf__, 2, 0);
int vsscanf(const char *, const char *, va_list) __BP_FORMAT(__scanf__, 2, 0);

int fgetc(FILE *);
int getc(FILE *);
int getchar(void);
int ungetc(int, FILE *);
char *fgets(char *, int __size, FILE *);
char *gets(char *);
size_t fread(void *, size_t __size, size_t __count, FILE *);

int fputc(int, FILE *);
int putc(int, FILE *);
int putchar(int);
int fputs(const char *, FILE *);
int puts(const char *);
size_t fwrite(const void *, size_t __size, size_t __count, FILE *);

int fseek(FILE *, long __offset, int __whence);
int fseeko(FILE *, long __offset, int __whence);
long ftell(FILE *);
long ftello(FILE *);
int fgetpos(FILE *, fpos_t *);
int fsetpos(FILE *, const fpos_t *);
void rewind(FILE *);

void clearerr(FILE *);
int feof(FILE *);
int ferror(FILE *);
void perror(const char *);

/* Old programs have functions and types of their own by the names below. The translator lets those win. */
#if __POSIX_VISIBLE >= 199506
void flockfile(FILE *);
int ftrylockfile(FILE *);
void funlockfile(FILE *);
#ifndef getc_unlocked
int getc_unlocked(FILE *);
#endif
#ifndef getchar_unlocked
int getchar_unlocked(void);
#endif
#ifndef putc_unlocked
int putc_unlocked(int, FILE *);
#endif
#ifndef putchar_unlocked
int putchar_unlocked(int);
#endif
#endif

#if __POSIX_VISIBLE >= 199209
/* The board has no command processor, so these do not link. */
FILE *popen(const char *__command, const char *__mode);
int pclose(FILE *);
#endif

#if (__POSIX_VISIBLE >= 200112 || __XSI_VISIBLE >= 500) && !defined off_t
typedef long off_t;
#endif

#if __POSIX_VISIBLE >= 200809
#ifndef ssize_t
typedef long ssize_t;
#endif
#ifndef getline
long getline(char **, size_t *, FILE *);
#endif
long getdelim(char **, size_t *, int __delimiter, FILE *);
#ifndef dprintf
int dprintf(int, const char *, ...) __BP_FORMAT(__printf__, 2, 3);
#endif
#ifndef vdprintf
int vdprintf(int, const char *, va_list) __BP_FORMAT(__printf__, 2, 0);
#endif
FILE *open_memstream(char **, size_t *);
int renameat(int, const char *__from, int, const char *__to);
#endif

#if __MISC_VISIBLE && !defined fputc_unlocked
int fgetc_unlocked(FILE *);
int fputc_unlocked(int, FILE *);
size_t fread_unlocked(void *, size_t __size, size_t __count, FILE *);
size_t fwrite_unlocked(const void *, size_t __size, size_t __count, FILE *);
int fflush_unlocked(FILE *);
void clearerr_unlocked(FILE *);
int feof_unlocked(FILE *);
int ferror_unlocked(FILE *);
int fileno_unlocked(FILE *);
#endif

#if __GNU_VISIBLE && !defined fputs_unlocked
char *fgets_unlocked(char *, int __size, FILE *);
int fputs_unlocked(const char *, FILE *);
#endif

#ifdef __cplusplus
}
#endif
#endif
#endif
