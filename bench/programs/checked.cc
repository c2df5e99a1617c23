/* Whole jobs of several kinds, which are timed with --check and without. The argument names one. */
#include "bench.h"
#include <pthread.h>
#include <string.h>

enum { WORKERS = 2 };

static void on_each_sbc(long (*work)(void *))
{
	bp_task tasks[WORKERS];

	for (long i = 0; i < WORKERS; i++)
		tasks[i] = bp_spawn(work, (void *)i, i, 0);
	for (int i = 0; i < WORKERS; i++)
		check(bp_join(tasks[i]) == 0);
}

static void quicksort(int *a, long n)
{
	while (n > 1) {
		long i = 0, j = n - 1;
		for (int pivot = a[n / 2]; i <= j; i++, j--) {
			while (a[i] < pivot)
				i++;
			while (a[j] > pivot)
				j--;
			if (i > j)
				break;
			int held = a[i];
			a[i] = a[j];
			a[j] = held;
		}
		quicksort(a, j + 1);
		a += i;
		n -= i;
	}
}

static long sort(void *number)
{
	enum { COUNT = 250000 };
	int *a = malloc(COUNT * sizeof *a);
	unsigned seed = (long)number + 1;

	for (int i = 0; i < COUNT; i++)
		a[i] = rand_r(&seed);
	quicksort(a, COUNT);
	for (int i = 1; i < COUNT; i++)
		check(a[i - 1] <= a[i]);
	free(a);
	return 0;
}

enum { SIDE = 160 };
static double left[SIDE][SIDE], right[SIDE][SIDE], product[SIDE][SIDE];

static long multiply(void *number)
{
	for (long i = (long)number; i < SIDE; i += WORKERS)
		for (int j = 0; j < SIDE; j++) {
			double sum = 0;
			for (int k = 0; k < SIDE; k++)
				sum += left[i][k] * right[k][j];
			product[i][j] = sum;
		}
	return 0;
}

static void matrix(void)
{
	for (int i = 0; i < SIDE; i++)
		for (int j = 0; j < SIDE; j++)
			left[i][j] = 1.5, right[i][j] = j;
	on_each_sbc(multiply);
	check(product[7][2] == 3 * SIDE);
}

/* Every sweep follows a barrier, so each word is new to the checker each time. */
enum { GRID = 202, SWEEPS = 20 };
static double grids[2][GRID][GRID];
static pthread_barrier_t swept;

static long relax(void *number)
{
	long rows = (GRID - 2) / WORKERS, first = 1 + (long)number * rows;

	for (int sweep = 0; sweep < SWEEPS; sweep++) {
		double (*from)[GRID] = grids[sweep % 2], (*to)[GRID] = grids[!(sweep % 2)];
		for (long i = first; i < first + rows; i++)
			for (int j = 1; j < GRID - 1; j++)
				to[i][j] = (from[i - 1][j] + from[i + 1][j] + from[i][j - 1] + from[i][j + 1]) / 4;
		pthread_barrier_wait(&swept);
	}
	return 0;
}

static void stencil(void)
{
	for (int i = 0; i < GRID; i++)
		for (int j = 0; j < GRID; j++)
			grids[0][i][j] = grids[1][i][j] = i;
	pthread_barrier_init(&swept, NULL, WORKERS);
	on_each_sbc(relax);
	check(grids[0][50][50] == 50);
}

struct tree {
	struct tree *left, *right;
};

static struct tree *grow(int depth)
{
	struct tree *t = malloc(sizeof *t);

	t->left = depth ? grow(depth - 1) : NULL;
	t->right = depth ? grow(depth - 1) : NULL;
	return t;
}

static long fell(struct tree *t)
{
	long nodes = t->left ? 1 + fell(t->left) + fell(t->right) : 1;

	free(t);
	return nodes;
}

static long trees(void *unused)
{
	for (int i = 0; i < 10; i++)
		check(fell(grow(12)) == 8191);
	return 0;
}

enum { BUCKETS = 1024, WORDS = 20000, VOCABULARY = 3000 };

static struct bucket {
	pthread_mutex_t mutex;
	struct entry {
		struct entry *next;
		long count;
		char word[16];
	} *first;
} buckets[BUCKETS];

static long count_words(void *number)
{
	unsigned seed = (long)number + 1;

	for (int i = 0; i < WORDS; i++) {
		char word[16];
		unsigned hash = 0;
		snprintf(word, sizeof word, "word%d", rand_r(&seed) % VOCABULARY);
		for (const char *c = word; *c; c++)
			hash = hash * 31 + *c;
		struct bucket *b = &buckets[hash % BUCKETS];
		pthread_mutex_lock(&b->mutex);
		struct entry *e = b->first;
		while (e && strcmp(e->word, word) != 0)
			e = e->next;
		if (!e) {
			e = calloc(1, sizeof *e);
			strcpy(e->word, word);
			e->next = b->first;
			b->first = e;
		}
		e->count++;
		pthread_mutex_unlock(&b->mutex);
	}
	return 0;
}

enum { ROOM = 16, ITEMS = 30000 };

process spec buffer() {
	trans void put(int item);
	trans int get();
};
process body buffer() {
	int items[ROOM], in = 0, out = 0;

	for (;;)
		select {
			(in - out < ROOM): accept put(item) { items[in++ % ROOM] = item; }
		or	(in > out): accept get() { treturn items[out++ % ROOM]; }
		or	terminate;
		}
}

process spec producer(process buffer b);
process body producer(b) {
	for (int i = 0; i < ITEMS; i++)
		b.put(i);
}

static void bounded_buffer(void)
{
	process buffer b = create buffer() processor(0);

	create producer(b) processor(0);
	for (int i = 0; i < ITEMS; i++)
		check(b.get() == i);
}

/* A filter for each prime. A 0 is answered with the length of the rest of the chain. */
process spec filter(int prime) { trans int pass(int number); };
process body filter(prime) {
	process filter next = c_nullpid;

	for (;;)
		select {
			accept pass(number) {
				if (number == 0)
					treturn next ? 1 + next.pass(0) : 1;
				if (number % prime != 0 && next)
					next.pass(number);
				else if (number % prime != 0)
					next = create filter(number) processor(0);
				treturn 0;
			}
		or	terminate;
		}
}

static void sieve(void)
{
	process filter first = create filter(2) processor(0);

	for (int number = 3; number < 1500; number++)
		first.pass(number);
	check(first.pass(0) == 239);
}

enum { CROWD = 1000, VISITS = 10 };

process spec teller() { trans long ticket(); };
process body teller() {
	for (long count = 0; count < CROWD * VISITS; count++)
		accept ticket() { treturn count; }
}

static long tickets[CROWD];

process spec customer(process teller t, int number);
process body customer(t, number) {
	for (int i = 0; i < VISITS; i++)
		tickets[number] += t.ticket();
}

static void crowd(void)
{
	process teller t = create teller() priority(-1);
	long sum = 0, all = CROWD * VISITS;

	for (int i = 0; i < CROWD; i++)
		create customer(t, i) priority(-1);
	c_wait();
	for (int i = 0; i < CROWD; i++)
		sum += tickets[i];
	check(sum == all * (all - 1) / 2);
}

static const struct job {
	const char *argument, *name;
	void (*whole)(void);
	long (*part)(void *);
} jobs[] = {
	{ "sort", "Quicksort of 500,000 numbers", NULL, sort },
	{ "matrix", "Product of two matrices", matrix, NULL },
	{ "stencil", "Stencil between barriers", stencil, NULL },
	{ "trees", "Trees built and freed", NULL, trees },
	{ "table", "Words counted under mutexes", NULL, count_words },
	{ "buffer", "Bounded buffer", bounded_buffer, NULL },
	{ "sieve", "Sieve of 239 processes", sieve, NULL },
	{ "crowd", "1,000 processes call one", crowd, NULL },
};

int main(int argc, char **argv)
{
	for (const struct job *job = jobs; job < jobs + sizeof jobs / sizeof *jobs; job++)
		if (argc == 2 && strcmp(argv[1], job->argument) == 0) {
			long start = bp_now();
			job->whole ? job->whole() : on_each_sbc(job->part);
			report(job->name, start, 1);
			return 0;
		}
	return 1;
}
