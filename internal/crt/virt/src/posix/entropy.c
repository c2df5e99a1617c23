/* Random bytes from the host. */
#include "descriptor.h"
#include <sys/random.h>

enum { MOST_ENTROPY = 256 };

STANDARD int getentropy(void *data, size_t size)
{
	if (size > MOST_ENTROPY)
		return failure(EIO); /* as glibc and the BSDs do */
	return __bp_host(__BP_HOST_RANDOM, 0, (long)data, size) < 0 ? -1 : 0;
}

STANDARD ssize_t getrandom(void *data, size_t size, unsigned flags)
{
	return flags & ~(GRND_NONBLOCK | GRND_RANDOM) ? failure(EINVAL) : __bp_host(__BP_HOST_RANDOM, 0, (long)data, size);
}
