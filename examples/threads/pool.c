/*
 * A work-stealing pool for fork-join programs, in plain POSIX threads, and two jobs for it.
 *
 * Each worker has a deque of jobs. It pushes and pops its own at the bottom, newest first, and when it
 * has none it steals the oldest of another's, which is likely to be the largest. A worker that waits for
 * a job runs other jobs meanwhile, so a few threads serve any depth of recursion.
 *
 *	backplane run examples/threads/pool.c -- [WORKERS]
 */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WORKERS = 64, DEQUE_SIZE = 256 };

/* A job lives in the frame of the function that forks and joins it. */
struct job {
	void (*run)(void *);
	void *argument;
	atomic_bool done;
};

struct worker {
	struct pool *pool;
	pthread_t thread;
	unsigned seed; /* for its choice of victims */

	pthread_mutex_t lock; /* guards the deque */
	struct job *jobs[DEQUE_SIZE];
	unsigned top, bottom;
};

struct pool {
	struct worker workers[MAX_WORKERS];
	int size;
	pthread_barrier_t started;
	atomic_bool closing;

	/* A thread with nothing to do sleeps until there is news: a job is forked or done, or the pool closes. */
	atomic_ulong news;
	atomic_int sleepers;
	pthread_mutex_t sleep_lock;
	pthread_cond_t wake;
};

static pthread_key_t current_worker;

static void must(int error, const char *what)
{
	if (error) {
		fprintf(stderr, "%s: %s\n", what, strerror(error));
		exit(1);
	}
}

/* Returns false if the deque is full. Takes and releases its lock, as take does. */
static bool push(struct worker *w, struct job *job)
{
	pthread_mutex_lock(&w->lock);
	bool room = w->bottom - w->top < DEQUE_SIZE;
	if (room)
		w->jobs[w->bottom++ % DEQUE_SIZE] = job;
	pthread_mutex_unlock(&w->lock);
	return room;
}

static struct job *take(struct worker *w, bool stealing)
{
	struct job *job = NULL;

	pthread_mutex_lock(&w->lock);
	if (w->top != w->bottom)
		job = w->jobs[(stealing ? w->top++ : --w->bottom) % DEQUE_SIZE];
	pthread_mutex_unlock(&w->lock);
	return job;
}

static struct job *find_job(struct worker *self)
{
	struct pool *pool = self->pool;
	struct job *job = take(self, false);
	int first = rand_r(&self->seed) % pool->size;

	for (int i = 0; !job && i < pool->size; i++)
		job = take(&pool->workers[(first + i) % pool->size], true);
	return job;
}

/*
 * A sleeper counts itself in and then reads the news; an announcer counts the news and then reads
 * the sleepers. So one of them sees the other, and no wake-up is lost. Both take and release sleep_lock.
 */
static void announce(struct pool *pool)
{
	pool->news++;
	if (pool->sleepers) {
		pthread_mutex_lock(&pool->sleep_lock);
		pthread_cond_broadcast(&pool->wake);
		pthread_mutex_unlock(&pool->sleep_lock);
	}
}

static void await_news(struct pool *pool, unsigned long seen)
{
	pthread_mutex_lock(&pool->sleep_lock);
	pool->sleepers++;
	while (pool->news == seen)
		pthread_cond_wait(&pool->wake, &pool->sleep_lock);
	pool->sleepers--;
	pthread_mutex_unlock(&pool->sleep_lock);
}

static void execute(struct pool *pool, struct job *job)
{
	job->run(job->argument);
	job->done = true;
	announce(pool);
}

/* Returns once the flag is set. A worker runs jobs meanwhile, and any other thread only sleeps. */
static void work_until(struct pool *pool, atomic_bool *flag)
{
	struct worker *self = pthread_getspecific(current_worker);

	for (;;) {
		unsigned long seen = pool->news;
		if (*flag)
			return;
		struct job *job = self ? find_job(self) : NULL;
		if (job)
			execute(pool, job);
		else
			await_news(pool, seen);
	}
}

static void fork_job(struct pool *pool, struct job *job, void (*run)(void *), void *argument)
{
	struct worker *self = pthread_getspecific(current_worker);

	*job = (struct job){ run, argument, false };
	if (push(self ? self : &pool->workers[0], job))
		announce(pool);
	else
		execute(pool, job);
}

static void join_job(struct pool *pool, struct job *job)
{
	work_until(pool, &job->done);
}

static void *work(void *worker)
{
	struct worker *self = worker;
	char name[16];

	snprintf(name, sizeof name, "worker-%d", (unsigned char)(self - self->pool->workers));
	pthread_setname_np(pthread_self(), name);
	must(pthread_setspecific(current_worker, self), "pthread_setspecific");
	pthread_barrier_wait(&self->pool->started); /* until every deque is ready */
	work_until(self->pool, &self->pool->closing);
	return NULL;
}

static void open_pool(struct pool *pool, int size)
{
	pool->size = size;
	must(pthread_key_create(&current_worker, NULL), "pthread_key_create");
	must(pthread_barrier_init(&pool->started, NULL, size + 1), "pthread_barrier_init");
	pthread_mutex_init(&pool->sleep_lock, NULL);
	pthread_cond_init(&pool->wake, NULL);
	for (int i = 0; i < size; i++) {
		struct worker *w = &pool->workers[i];
		w->pool = pool;
		w->seed = i;
		pthread_mutex_init(&w->lock, NULL);
		must(pthread_create(&w->thread, NULL, work, w), "pthread_create");
	}
	pthread_barrier_wait(&pool->started);
}

static void close_pool(struct pool *pool)
{
	pool->closing = true;
	announce(pool);
	for (int i = 0; i < pool->size; i++)
		must(pthread_join(pool->workers[i].thread, NULL), "pthread_join");
	for (int i = 0; i < pool->size; i++)
		pthread_mutex_destroy(&pool->workers[i].lock);
	pthread_cond_destroy(&pool->wake);
	pthread_mutex_destroy(&pool->sleep_lock);
	pthread_barrier_destroy(&pool->started);
	pthread_key_delete(current_worker);
}

static struct pool pool;

/* The first job: the ways to place queens that do not attack each other. Its branches vary greatly in size. */

enum { QUEENS = 9, FORKED_ROWS = 3 };

struct position {
	int row;
	unsigned columns, left, right; /* the squares of this row that are attacked, in each direction */
	long solutions;
};

static void place_queens(void *position)
{
	struct position *p = position, next[QUEENS];
	struct job jobs[QUEENS];
	int count = 0;

	p->solutions = p->row == QUEENS;
	for (unsigned square = 1; square < 1u << QUEENS; square <<= 1) {
		if (square & (p->columns | p->left | p->right))
			continue;
		next[count] = (struct position){ p->row + 1, p->columns | square, (p->left | square) << 1, (p->right | square) >> 1, 0 };
		if (p->row < FORKED_ROWS)
			fork_job(&pool, &jobs[count], place_queens, &next[count]);
		else
			place_queens(&next[count]);
		count++;
	}
	while (count--) {
		if (p->row < FORKED_ROWS)
			join_job(&pool, &jobs[count]);
		p->solutions += next[count].solutions;
	}
}

/* The second job: a merge sort. */

enum { NUMBERS = 20000, FORKED_LENGTH = 500 };

struct range {
	unsigned *numbers, *spare;
	int length;
};

static void sort(void *range)
{
	struct range *r = range;
	int half = r->length / 2;
	struct range low = { r->numbers, r->spare, half }, high = { r->numbers + half, r->spare + half, r->length - half };
	struct job job;

	if (r->length < 2)
		return;
	if (r->length >= FORKED_LENGTH) {
		fork_job(&pool, &job, sort, &low);
		sort(&high);
		join_job(&pool, &job);
	} else {
		sort(&low);
		sort(&high);
	}
	for (int i = 0, j = half, k = 0; k < r->length; k++)
		r->spare[k] = r->numbers[j == r->length || (i < half && r->numbers[i] <= r->numbers[j]) ? i++ : j++];
	memcpy(r->numbers, r->spare, r->length * sizeof *r->numbers);
}

int main(int argc, char **argv)
{
	static unsigned numbers[NUMBERS], spare[NUMBERS];
	int workers = argc > 1 ? atoi(argv[1]) : 4, misplaced = 0;
	struct position empty = { 0 };
	struct range all = { numbers, spare, NUMBERS };
	struct job queens, sorting;

	if (workers < 1 || workers > MAX_WORKERS) {
		fprintf(stderr, "the number of workers must be from 1 to %d\n", MAX_WORKERS);
		return 2;
	}
	for (unsigned i = 0; i < NUMBERS; i++)
		numbers[i] = i * 7919 % NUMBERS; /* each number once, since the factor is prime */

	open_pool(&pool, workers);
	fork_job(&pool, &queens, place_queens, &empty);
	fork_job(&pool, &sorting, sort, &all);
	join_job(&pool, &queens);
	join_job(&pool, &sorting);
	close_pool(&pool);

	for (unsigned i = 0; i < NUMBERS; i++)
		misplaced += numbers[i] != i;
	printf("%d queens: %ld solutions\n", QUEENS, empty.solutions);
	printf("%d numbers sorted, %d out of place\n", NUMBERS, misplaced);
	return 0;
}
