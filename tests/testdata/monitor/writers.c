/* Threads on several SBCs write memory of every kind, one after the other. */
#include <backplane.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct account { long id; double balance; unsigned open : 1, tier : 3; char name[8]; };

int counter;
atomic_int tickets;
struct account accounts[2], *heap;
const int fixed = 1;
__thread int mine = 1;
static __thread long own[2];

__attribute__((noinline)) void look(void)
{
	static __thread short looks;
	own[1] = ++looks + 10;
}

static void *work(void *argument)
{
	int *theirs = argument, expected = 5;

	mine = 41;
	fopen("absent", "r");
	look();
	counter = 7;
	accounts[1].balance = 2.5;
	accounts[1].open = 1;
	accounts[1].tier = 5;
	heap->id = 99;
	*theirs = 12;
	atomic_fetch_add(&tickets, 5);
	atomic_compare_exchange_strong(&tickets, &expected, 8);
	strcpy(accounts[0].name, getenv("NO_NAME") ?: "a");
	return NULL;
}

static int lend(void)
{
	int local = 3;
	pthread_t thread;

	pthread_create(&thread, NULL, work, &local);
	pthread_join(thread, NULL);
	return local;
}

static void scribble(void)
{
	volatile char junk[512];
	for (int i = 0; i < 512; i++)
		junk[i] = 1;
}

int main(void)
{
	mine = 7;
	heap = calloc(1, sizeof *heap);
	int result = lend();
	scribble();
	return result - 12;
}
