/* A second free is seen on any SBC, whichever made the block and freed it first.
 * backplane: board virt
 * backplane: status 122
 * backplane: stderr already free.*\n    at heap_freed_elsewhere.c:26 in main */
#include <backplane.h>
#include <stdlib.h>

static long make(void *unused)
{
	return (long)malloc(100);
}

static long release(void *block)
{
	free(block);
	return 0;
}

int main(void)
{
	void *block = (void *)bp_join(bp_spawn(make, NULL, 1 % bp_sbcs(), 0));

	bp_join(bp_spawn(release, block, 2 % bp_sbcs(), 0));
	void *volatile refused = malloc(1L << 30); /* the block's segment goes back to the main arena */

	free(block);
	return refused != NULL;
}

/* This is about the plain heap, which a checked program does not use.
 * backplane: flags --check=false */
