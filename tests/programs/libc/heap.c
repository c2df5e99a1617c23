/* Blocks of every size and alignment keep their contents, and freed memory merges and serves again.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: status 122
 * backplane: stderr already free.*\n    at heap.c:65 in main */
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BLOCKS = 500 };

static struct {
	unsigned char *memory;
	size_t size;
} held[BLOCKS];

static int intact(int n, size_t size)
{
	for (size_t i = 0; i < size; i += 1 + i / 16)
		if (held[n].memory[i] != (unsigned char)n || held[n].memory[size - 1 - i] != (unsigned char)n)
			return 0;
	return 1;
}

int main(void)
{
	int wrong = 0;

	for (int step = 0; step < 40000; step++) {
		int n = rand() % BLOCKS;
		size_t size = rand() % (1 << rand() % 17), alignment = 16;

		wrong += !intact(n, held[n].size);
		if (step % 3 == 0) {
			held[n].memory = realloc(held[n].memory, size);
			wrong += !intact(n, size < held[n].size ? size : held[n].size);
		} else {
			free(held[n].memory);
			held[n].memory = step % 7 ? malloc(size) : memalign(alignment <<= rand() % 9, size);
		}
		wrong += (uintptr_t)held[n].memory % alignment != 0 || malloc_usable_size(held[n].memory) < size;
		memset(held[n].memory, n, held[n].size = size);
		if (step % 500 == 0 && step < 2000)
			memset(sbrk(101), 0xff, 101);
	}
	printf("%d wrong, compact %d\n", wrong, (char *)sbrk(0) - (char *)held < 16 << 20);

	/* Together these are far more than there is, and each needs all those before it. */
	for (size_t megabytes = 100; megabytes <= 400; megabytes += 10) {
		void *volatile huge = malloc(megabytes << 20);
		wrong += !huge;
		free(huge);
	}
	volatile size_t most = SIZE_MAX;
	char *volatile block = calloc(100, 1);
	printf("%d wrong, refused %d %d %d\n", wrong + block[99], !malloc(most), !calloc(most / 2, 4), !realloc(block, most));

	void *volatile next = malloc(100);
	free(next);
	free(block);

	free(next);
}

/* This is about the plain heap, which a checked program does not use.
 * backplane: flags --check=false */
