/* Random bytes from the host. Under a seed they are the same in each run. */
#ifndef _SYS_RANDOM_H_
#define _SYS_RANDOM_H_

#include <sys/features.h>
#include <sys/types.h>

__BP_BEGIN_C

#define GRND_NONBLOCK 1
#define GRND_RANDOM 2

int getentropy(void *, size_t);
ssize_t getrandom(void *, size_t, unsigned __flags);

__BP_END_C
#endif
