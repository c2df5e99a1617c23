/* An image is static. These calls link, so that a program whose plug-ins are optional builds, and each fails with a reason. */
#ifndef _DLFCN_H_
#define _DLFCN_H_

#include <sys/features.h>

__BP_BEGIN_C

#define RTLD_LOCAL 0
#define RTLD_LAZY 1
#define RTLD_NOW 2
#define RTLD_GLOBAL 0x100

void *dlopen(const char *, int __flags);
void *dlsym(void *, const char *);
int dlclose(void *);
char *dlerror(void);

__BP_END_C
#endif
