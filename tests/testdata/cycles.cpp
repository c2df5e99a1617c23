// Cycles of waits and orders of locks, one for each argument. A heartbeat keeps the whole from being stuck.
#include <backplane.h>
#include <ccxx.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const long MS = 1000000;
static struct { bp_lock lock; } accounts[2];
static bp_lock &a = accounts[0].lock, &b = accounts[1].lock, outer;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER, fair = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
static pthread_barrier_t barrier;

static struct Room : Monitor {
	using Monitor::enter;
	using Monitor::leave;
} room;

typedef void job();
static void take(bp_lock &l) { bp_lock_get(&l, BP_FOREVER); }
static void meet() { pthread_barrier_wait(&barrier); }
static long run(void *f) { return ((job *)f)(), 0; }
static bp_task start(job *f, int priority = 0) { return bp_spawn(run, (void *)f, BP_ANY_SBC, priority); }

static void nest(bp_lock &first, bp_lock &second, long limit = BP_FOREVER)
{
	take(first);
	if (bp_lock_get(&second, limit) == BP_OK) // inner
		bp_lock_release(&second);
	bp_lock_release(&first);
}

__attribute__((noinline)) static void nest_locals(int first)
{
	bp_lock locks[2] = {};

	nest(locks[first], locks[!first]);
}

process spec clerk() { trans void ask(); };

process body clerk() {
	pthread_rwlock_rdlock(&table);
	meet();
	take(a);
	accept ask();
}

static void locks()
{
	start([] { take(b), meet(), take(a); }, 5);
	take(a), meet(), take(b);
}

// main -> a thread -> a task -> a task -> a clerk -> main
static void mixed()
{
	static process clerk c;
	pthread_t thread;

	pthread_barrier_init(&barrier, NULL, 4);
	take(a);
	c = create clerk();
	start([] { room.enter(), meet(), c.ask(); });
	start([] { pthread_mutex_lock(&mutex), meet(), room.enter(); });
	meet();
	pthread_create(&thread, NULL, [](void *) -> void * { return pthread_mutex_lock(&mutex), nullptr; }, NULL);
	pthread_join(thread, NULL);
}

static void reader_and_writer()
{
	take(a);
	create clerk();
	meet();
	pthread_rwlock_wrlock(&table);
}

// Returns once a writer waits, for which a further reader must wait too.
static void read_until_a_writer_waits(job *writer)
{
	pthread_rwlock_rdlock(&fair);
	start(writer);
	for (int i = 0; i < 100 && pthread_rwlock_tryrdlock(&fair) == 0; i++)
		pthread_rwlock_unlock(&fair), bp_sleep(MS);
}

static void write_briefly()
{
	struct timespec limit;

	clock_gettime(CLOCK_REALTIME, &limit);
	limit.tv_sec += 1;
	pthread_rwlock_timedwrlock(&fair, &limit);
}

static void timed()
{
	bp_task other = start([] { take(b), meet(), bp_lock_get(&a, 20 * MS), bp_lock_release(&b); });

	take(a), meet(), take(b);
	bp_join(other);
}

static void reused()
{
	for (int first = 0; first < 2; first++) {
		nest_locals(first);
		bp_lock *heap = (bp_lock *)calloc(2, sizeof *heap);
		nest(heap[first], heap[!first]);
		free(heap);
		take(a), bp_lock_release(&a);
		pthread_mutex_init(&mutex, NULL);
		first ? (take(a), pthread_mutex_lock(&mutex)) : (pthread_mutex_lock(&mutex), take(a), 0);
		pthread_mutex_unlock(&mutex), bp_lock_release(&a);
		pthread_mutex_destroy(&mutex);
	}
}

static void gated()
{
	take(outer);
	nest(a, b), nest(b, a);
	bp_lock_release(&outer);
}

static void readers()
{
	pthread_rwlock_rdlock(&table), take(a);
	pthread_rwlock_unlock(&table), pthread_rwlock_rdlock(&table);
}

static void monitor_and_mutex()
{
	bp_join(start([] {
		room.enter();
		pthread_mutex_lock(&mutex); // first
		pthread_mutex_unlock(&mutex), room.leave();
	}));
	pthread_mutex_lock(&mutex);
	room.enter(); // second
}

#ifdef ABORTS
static bp_task stuck()
{
	bp_task task = start([] { take(a), take(a); });

	bp_sleep(10 * MS);
	return task;
}
#endif

static const struct {
	const char *name;
	job *function;
} cases[] = {
	{ "locks", locks },
	{ "mixed", mixed },
	{ "rwlock", reader_and_writer },
	{ "self", [] { pthread_mutex_lock(&mutex), pthread_mutex_lock(&mutex); } },
	{ "join", [] { take(a), bp_join(start([] { take(a); })); } },
	{ "children", [] { take(a), create clerk(), meet(), c_wait(); } },
	{ "reread", [] { read_until_a_writer_waits([] { pthread_rwlock_wrlock(&fair); }), pthread_rwlock_rdlock(&fair); } },
	{ "before-exit", [] { start([] { take(a), take(a); }), bp_sleep(MS); } },
	{ "timed", timed },
	{ "timed-writer", [] { read_until_a_writer_waits(write_briefly), pthread_rwlock_rdlock(&fair); } },
	{ "orders", [] { nest(a, b), nest(b, a); } },
	{ "monitor", monitor_and_mutex },
	{ "ungated", [] { gated(), nest(a, b); } },
	{ "try", [] { nest(a, b), nest(b, a, 0), nest(b, a, MS); } },
	{ "gated", gated },
	{ "readers", readers },
	{ "reused", reused },
#ifdef ABORTS
	{ "aborted", [] { bp_kill(stuck()), bp_sleep(2000 * MS); } },
	{ "left", [] { stuck(), bp_sleep(2000 * MS), puts("late"); } },
#endif
};

int main(int, char **argv)
{
	pthread_barrier_init(&barrier, NULL, 2);
	start([] { for (;;) bp_sleep(100 * MS); });
	for (auto &c : cases)
		if (!strcmp(c.name, argv[1])) {
			c.function();
			exit(0);
		}
	exit(2);
}
