/* Folder listings. */
#ifndef _DIRENT_H_
#define _DIRENT_H_

#include <sys/features.h>
#include <sys/types.h>

__BP_BEGIN_C

typedef struct __bp_listing DIR;

/* The host writes these, each only as long as its name needs. */
struct dirent {
	unsigned long d_ino;
	long d_off;
	unsigned short d_reclen;
	unsigned char d_type;
	char d_name[256];
};

#define _DIRENT_HAVE_D_TYPE

#if __MISC_VISIBLE
#define DT_UNKNOWN 0
#define DT_FIFO 1
#define DT_CHR 2
#define DT_DIR 4
#define DT_BLK 6
#define DT_REG 8
#define DT_LNK 10
#define DT_SOCK 12
#define MAXNAMLEN 255
#endif

DIR *opendir(const char *);
DIR *fdopendir(int);
int closedir(DIR *);
int dirfd(DIR *);
struct dirent *readdir(DIR *);
int readdir_r(DIR *, struct dirent *, struct dirent **__result);
void rewinddir(DIR *);
long telldir(DIR *);
void seekdir(DIR *, long);
int scandir(const char *, struct dirent ***__entries, int (*__wanted)(const struct dirent *),
	    int (*__compare)(const struct dirent **, const struct dirent **));
int alphasort(const struct dirent **, const struct dirent **);

__BP_END_C
#endif
