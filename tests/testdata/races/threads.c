/* POSIX's and C11's threads, and atomics; see ways.h. */
#include "ways.h"
#include <fcntl.h>
#include <mqueue.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <threads.h>
#include <unistd.h>

typedef struct shared *S;

static void start(void *(*function)(void *), S s)
{
	pthread_t thread;

	pthread_create(&thread, NULL, function, s);
	pthread_detach(thread);
}

/* Each of these defines a way, from what the first task does around its first write and what main does before its reads. */
#define PAIR(name, before, release, acquire) \
	static void *name##_first(void *argument) { S s = argument; before; write_early(s); release; write_late(s); return 0; } \
	static void name(S s) { start(name##_first, s); acquire; read_both(s); }
#define THEN await_steps(s, 1);

static pthread_mutex_t mutex, guard;
static pthread_cond_t changed;
static pthread_spinlock_t spin;
static pthread_rwlock_t rw[3];
static pthread_barrier_t barrier;
static sem_t sem;
static mtx_t c11;
static mqd_t queue;
static int fds[2], is_set;
static char byte, message[8];

PAIR(mutexes, pthread_mutex_lock(&mutex), pthread_mutex_unlock(&mutex), THEN pthread_mutex_lock(&mutex); pthread_mutex_unlock(&mutex))
PAIR(c11_mutexes, mtx_lock(&c11), mtx_unlock(&c11), THEN mtx_lock(&c11); mtx_unlock(&c11))
PAIR(spin_locks, pthread_spin_lock(&spin), pthread_spin_unlock(&spin), THEN pthread_spin_lock(&spin); pthread_spin_unlock(&spin))
PAIR(conditions, , pthread_mutex_lock(&guard); is_set = 1; pthread_cond_signal(&changed); pthread_mutex_unlock(&guard),
     pthread_mutex_lock(&guard); while (!is_set) pthread_cond_wait(&changed, &guard); pthread_mutex_unlock(&guard))
PAIR(writer_then_reader, pthread_rwlock_wrlock(rw), pthread_rwlock_unlock(rw), THEN pthread_rwlock_rdlock(rw); pthread_rwlock_unlock(rw))
PAIR(reader_then_writer, pthread_rwlock_rdlock(rw + 1), pthread_rwlock_unlock(rw + 1), THEN pthread_rwlock_wrlock(rw + 1); pthread_rwlock_unlock(rw + 1))
PAIR(two_readers, pthread_rwlock_rdlock(rw + 2), pthread_rwlock_unlock(rw + 2), THEN pthread_rwlock_rdlock(rw + 2))
PAIR(barriers, , pthread_barrier_wait(&barrier), pthread_barrier_wait(&barrier))
PAIR(semaphores, , sem_post(&sem), sem_wait(&sem))
PAIR(queues, , mq_send(queue, "", 1, 0), mq_receive(queue, message, sizeof message, NULL))
PAIR(pipes, , write(fds[1], "", 1), read(fds[0], &byte, 1))
PAIR(streams, flockfile(stdout), funlockfile(stdout), THEN flockfile(stdout); funlockfile(stdout))

static sigset_t usr1;
static int number;

PAIR(signals, , kill(getpid(), SIGUSR1), sigwait(&usr1, &number))

static pthread_once_t once;
static S initialized;

static void initialize(void)
{
	write_early(initialized);
}

static void *run_once(void *s)
{
	pthread_once(&once, initialize);
	write_late(s);
	return NULL;
}

static void only_once(S s)
{
	start(run_once, initialized = s);
	await_steps(s, 1);
	pthread_once(&once, initialize);
	read_both(s);
}

static void *write_and_exit(void *s)
{
	write_early(s);
	pthread_exit(NULL);
}

static void joining(S s)
{
	pthread_t thread;

	pthread_create(&thread, NULL, write_and_exit, s);
	pthread_join(thread, NULL);
	read_early(s);
}

static atomic_int flags[8];
static atomic_flag taken;
static _Atomic struct { long a, b, c; } large;

#define STORE(i, order) atomic_store_explicit(&flags[i], 1, memory_order_##order)
#define LOAD(i, order) (void)atomic_load_explicit(&flags[i], memory_order_##order)
#define FENCE(order) atomic_thread_fence(memory_order_##order)

static void *add_relaxed(void *s)
{
	await_steps(s, 1);
	atomic_fetch_add_explicit(&flags[4], 1, memory_order_relaxed);
	atomic_store_explicit(&flags[5], 1, memory_order_relaxed);
	step(s);
	return NULL;
}

PAIR(release_and_acquire, , STORE(0, release), THEN LOAD(0, acquire))
PAIR(fences, , FENCE(release); STORE(1, relaxed), THEN LOAD(1, relaxed); FENCE(acquire))
PAIR(relaxed_store, , STORE(2, relaxed), THEN LOAD(2, acquire))
PAIR(relaxed_load, , STORE(3, release), THEN LOAD(3, relaxed))
PAIR(release_sequence, , STORE(4, release), start(add_relaxed, s); await_steps(s, 2); LOAD(4, acquire))
PAIR(broken_sequence, , STORE(5, release), start(add_relaxed, s); await_steps(s, 2); LOAD(5, acquire))
PAIR(flag_functions, , (atomic_flag_clear)(&taken), THEN(atomic_flag_test_and_set)(&taken))
PAIR(large_atomics, , large = large, THEN large = large)

/* Neighbouring bytes are different variables. */
static char bytes[8];

static void *write_byte(void *which)
{
	bytes[(long)which] = 1;
	return NULL;
}

static void neighbours(S s)
{
	pthread_t threads[8];

	(void)s;
	for (long i = 0; i < 8; i++)
		pthread_create(&threads[i], NULL, write_byte, (void *)i);
	for (int i = 0; i < 8; i++)
		pthread_join(threads[i], NULL);
	memset(bytes, 0, sizeof bytes);
}

/* What reports say. */
static struct account {
	pthread_mutex_t lock;
	long deposits[4];
} *account, other;

static __attribute__((noipa)) void deposit(struct account *a)
{
	a->deposits[2]++;
}

static void *depositor(void *s)
{
	pthread_mutex_lock(&other.lock);
	deposit(account);
	pthread_mutex_unlock(&other.lock);
	step(s);
	return NULL;
}

static void after_deposit(S s, struct account *a)
{
	account = a;
	start(depositor, s);
	await_steps(s, 1);
}

static void wrong_lock(S s)
{
	after_deposit(s, calloc(1, sizeof *account));
	pthread_mutex_lock(&account->lock);
	deposit(account);
}

static void on_a_stack(S s)
{
	struct account local = { 0 };

	after_deposit(s, &local);
	memset(local.deposits, 0, sizeof local.deposits);
}

static void freeing(S s)
{
	after_deposit(s, calloc(1, sizeof *account));
	free(account);
}

static void half_atomic(S s)
{
	after_deposit(s, &other);
	__atomic_fetch_add(&other.deposits[2], 1, __ATOMIC_SEQ_CST);
}

/* A function's first access makes its callers known, so its second takes the checker's shortest path. */
static __attribute__((noipa)) long read_two(volatile long *first, volatile long *second)
{
	long sum = *first;

	return sum + *second;
}

static void second_access(S s)
{
	after_deposit(s, &other);
	read_two(&other.deposits[0], &other.deposits[2]);
}

static void across_words(S s)
{
	after_deposit(s, &other);
	read_two(&other.deposits[0], (long *)((char *)&other.deposits[1] + 4));
}

static void *copier(void *s)
{
	memcpy(&other.deposits[2], &other.deposits[0], sizeof(long));
	step(s);
	return NULL;
}

static void after_a_copy(S s)
{
	start(copier, s);
	await_steps(s, 1);
	deposit(&other);
}

static void *auditor(void *s)
{
	read_two(&other.deposits[0], &other.deposits[2]);
	step(s);
	return NULL;
}

/* The second write is the first one again, in a later epoch. Only the second races with the read. */
static void repeated_write(S s)
{
	for (volatile int round = 0; round < 2; round++) {
		deposit(&other);
		start(auditor, s);
		await_steps(s, 1);
	}
}

/* Objects from earlier releases make this call. */
void __bp_check_access(void *address, size_t size, int is_write);

static void older_hook(S s)
{
	after_deposit(s, &other);
	__bp_check_access(&other.deposits[2], 8, 1);
}

int main(int argc, char **argv)
{
	(void)argc;
	chosen = argv[1];
	mtx_init(&c11, mtx_plain);
	pthread_barrier_init(&barrier, NULL, 2);
	queue = mq_open("/q", O_CREAT | O_RDWR, 0600, &(struct mq_attr){ .mq_maxmsg = 1, .mq_msgsize = sizeof message });
	pipe(fds);
	sigaddset(&usr1, SIGUSR1);
	pthread_sigmask(SIG_BLOCK, &usr1, NULL);
	WAY(mutexes)
	WAY(c11_mutexes)
	WAY(spin_locks)
	WAY(conditions)
	WAY(writer_then_reader)
	WAY(reader_then_writer)
	WAY(barriers)
	WAY(semaphores)
	WAY(queues)
	WAY(pipes)
	WAY(streams)
	WAY(signals)
	WAY(only_once)
	CORRECT(joining)
	WAY(release_and_acquire)
	WAY(fences)
	WAY(release_sequence)
	WAY(flag_functions)
	WAY(large_atomics)
	CORRECT(neighbours)
	MISTAKE(two_readers)
	MISTAKE(relaxed_store)
	MISTAKE(relaxed_load)
	MISTAKE(broken_sequence)
	REPORT(wrong_lock)
	REPORT(on_a_stack)
	REPORT(freeing)
	REPORT(half_atomic)
	REPORT(second_access)
	REPORT(across_words)
	REPORT(after_a_copy)
	REPORT(repeated_write)
	REPORT(older_hook)
}
