/* Tasks, heap and files run out with a failure that the caller sees, and all of each comes back.
 * backplane: board virt
 * backplane: flags --stack 16K
 * backplane: sbcs 2 */
#include <assert.h>
#include <backplane.h>
#include <errno.h>
#include <fcntl.h>
#include <new>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bp_task tasks[1 << 14];

static int count_tasks()
{
	int n = 0;

	while ((tasks[n] = bp_spawn([](void *arg) { return (long)arg; }, (void *)(long)n, 0, 0)))
		n++;
	assert(errno == EAGAIN);
	for (int i = 0; i < n; i++)
		assert(bp_join(tasks[i]) == i);
	return n;
}

// A compiler may leave out an allocation whose result is only tested, and take it to succeed.
static bool refused(void *volatile block) { return !block; }

static bool fill_heap()
{
	void *list = nullptr;
	long total = 0;

	for (long size = 1L << 30; size >= 8; size /= 2)
		for (void *block; (block = malloc(size)); total += size) {
			*(void **)block = list;
			list = block;
		}
	assert(errno == ENOMEM && refused(new (std::nothrow) char[64]) && refused(calloc(1, 64)) && refused(aligned_alloc(64, 64)));
	assert(!fopen("file", "w") && errno == ENOMEM && atexit([] {}) != 0 && setenv("NAME", "value", 1) != 0);
	while (void *block = list) {
		list = *(void **)block;
		free(block);
	}
	return total > 1000L << 20;
}

static int count_files()
{
	int n = 0;

	while (open("file", O_WRONLY | O_CREAT, 0666) >= 0)
		n++;
	assert(errno == EMFILE && !fopen("file", "r") && errno == EMFILE);
	for (int fd = 3; fd < 3 + n; fd++)
		assert(close(fd) == 0);
	return n;
}

int main()
{
	for (int round = 0; round < 2; round++) {
		printf("%d tasks beside main, the heap filled: %d, %d files\n", count_tasks(), fill_heap(), count_files());
		assert(!getenv("NAME") && setenv(round ? "B" : "A", "kept", 0) == 0 && *getenv("A") == 'k');
	}
}
