/* Mistakes that take several processes, and leaks. */
#include "cases.h"
#include <backplane.h>
#include <pthread.h>
#include <unistd.h>

process spec keeper() {
	trans void keep(char *p);
	trans void drop();
	trans void use();
	trans async never(char *p);
};
process spec lender(process keeper k);
process spec idler();
process spec parent();
process spec child(volatile int *count);

process body keeper()
{
	char *volatile kept = NULL;

	for (;;)
		select {
			accept keep(p) { kept = p; }
		or	accept drop() { freed(kept); }
		or	accept use() { *kept = 1; }
		or	terminate;
		}
}

process body lender(k)
{
	char local[8];

	k.keep(local);
	k.use();
}

process body idler()
{
	select {
		terminate;
	}
}

process body child(count)
{
	delay 0.001;
	++*count;
}

/* Its locals last until its child has finished. */
process body parent()
{
	int count = 0;

	create child(&count);
}

static void await(process anytype p)
{
	while (c_valid(p))
		delay 0.001;
}

static void *address_of_local(void *unused)
{
	char local = 1, *volatile address = &local;

	return address;
}

static long allocate(void *unused)
{
	return (long)block(9);
}

static long lend_and_wait(void *lent)
{
	char local = 1;

	__atomic_store_n((char **)lent, &local, __ATOMIC_RELEASE);
	bp_sleep(BP_FOREVER);
	return 0;
}

static void nothing(void)
{
}

static struct node { struct node *next; } *volatile list;
static __thread char *volatile own;
static char *volatile within;
static volatile int in_an_int;

static __attribute__((noipa)) void make_list(int length)
{
	while (length--) {
		struct node *n = calloc(1, 40); /* a node */
		n->next = list;
		list = n;
	}
}

static void cases(void)
{
	process keeper k = create keeper() processor(0);
	pthread_t thread;
	void *result = NULL;

	CASE(reachable) {
		make_list(3);
		own = block(1);
		within = block(100) + 50;
		in_an_int = (long)block(2);
		*(char **)sbrk(64) = block(6);
		k.keep(block(3));
		k.never(block(4));
		bp_spawn(allocate, NULL, 0, 0);
		setenv("NAME", "old", 1);
		setenv("NAME", "new", 1);
		atexit(nothing);
		fopen("/dev/null", "r");
		for (int i = 0; i < 40; i++)
			await(create parent() processor(0));
	}
	CASE(lost) {
		make_list(3);
		list = NULL;
		sink = !strdup("lost");
		within = block(7);
	}

	CASE(freed_by_another) { char *p = block(24); k.keep(p); k.drop(); sink = *p; } /* use after free: a read of 1 byte at offset 0 of a freed heap block of 24 bytes */
	CASE(finished) { await(create lender(k) processor(0)); for (int i = 0; i < 40; i++) create idler() processor(0); k.use(); }
	RARE_CASE(joined) { pthread_create(&thread, NULL, address_of_local, NULL); pthread_join(thread, &result); pthread_create(&thread, NULL, address_of_local, NULL); sink = strnlen(result, 1); } /* dangling pointer: a read of 1 byte by strnlen in the stack of a process that has finished */
	RARE_CASE(killed) { bp_task t = bp_spawn(lend_and_wait, &result, 0, 1); bp_kill(t); bp_join(t); sink = *(char *)result; } /* dangling pointer: a read of 1 byte in the stack of a process that has finished */
}
