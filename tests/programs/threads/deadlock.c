/* A report names each thread, what it waits for, who holds that, and the line.
 * backplane: board virt
 * backplane: sbcs 2
 * backplane: status 121
 * backplane: stderr main \(pid 1\) on SBC 0 waits to join thread auditor \(pid 2\)\n +at deadlock.c:\d+ in main: pthread_join
 * backplane: stderr thread auditor .* waits for the mutex ledger, which main \(pid 1\) holds\n +at deadlock.c:\d+ in lock: .*pthread_mutex_lock
 * backplane: stderr thread lock .* waits for the mutex accounts\[2\]\.lock, which main
 * backplane: stderr waits for the mutex bank->vault\[1\], which main
 * backplane: stderr waits for the mutex forks\[3\], which main
 * backplane: stderr waits for the mutex own\.lock on the stack of main \(pid 1\), which main
 * backplane: stderr waits for the mutex left, which stays locked because thread leave_locked \(pid \d+\) ended without unlocking it
 * backplane: stderr waits for the mutex inheriting, which stays locked because thread leave_locked
 * backplane: stderr waits for the mutex twice, which it holds itself
 * backplane: stderr waits for any thread to signal the condition bank->opened\n +at deadlock.c:\d+ in await_opening
 * backplane: stderr waits to write under the read-write lock catalogue, which main \(pid 1\) and thread read_and_meet \(pid \d+\) hold
 * backplane: stderr waits for more threads to reach the barrier meeting
 * backplane: stderr waits for the spin lock latch, which main
 */
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

struct account {
	long balance;
	pthread_mutex_t lock;
} accounts[4];

struct bank {
	pthread_mutex_t door, vault[2];
	pthread_cond_t opened;
} *bank;

pthread_mutex_t ledger, left, inheriting, twice, *forks;
pthread_rwlock_t catalogue;
pthread_barrier_t meeting;
pthread_spinlock_t latch;
_Atomic int steps;

static void *lock(void *m)
{
	return (void *)(long)pthread_mutex_lock(m);
}

static void *leave_locked(void *unused)
{
	pthread_mutex_lock(&left);
	pthread_mutex_lock(&inheriting);
	steps++;
	return NULL;
}

static void *lock_twice(void *m)
{
	lock(m);
	return lock(m);
}

static void *await_opening(void *unused)
{
	pthread_mutex_lock(&bank->door);
	pthread_cond_wait(&bank->opened, &bank->door);
	return NULL;
}

static void *read_and_meet(void *unused)
{
	pthread_rwlock_rdlock(&catalogue);
	steps++;
	pthread_barrier_wait(&meeting);
	return NULL;
}

static void *revise(void *unused) { return (void *)(long)pthread_rwlock_wrlock(&catalogue); }
static void *spin(void *unused) { return (void *)(long)pthread_spin_lock(&latch); }

static pthread_t start(void *(*function)(void *), void *argument)
{
	pthread_t thread;

	pthread_create(&thread, NULL, function, argument);
	return thread;
}

static pthread_t keep_waiting(pthread_mutex_t *m)
{
	pthread_mutex_lock(m);
	return start(lock, m);
}

int main(void)
{
	struct account own = { 0, PTHREAD_MUTEX_INITIALIZER };
	pthread_t auditor = keep_waiting(&ledger);
	pthread_mutexattr_t attr;

	pthread_setname_np(auditor, "auditor");
	bank = calloc(1, sizeof *bank);
	forks = calloc(5, sizeof *forks);
	keep_waiting(&accounts[2].lock);
	keep_waiting(&bank->vault[1]);
	keep_waiting(&forks[3]);
	keep_waiting(&own.lock);
	start(lock_twice, &twice);
	start(await_opening, NULL);
	pthread_spin_lock(&latch);
	start(spin, NULL);

	pthread_mutexattr_init(&attr);
	pthread_mutexattr_setprotocol(&attr, PTHREAD_PRIO_INHERIT);
	pthread_mutex_init(&inheriting, &attr);
	pthread_barrier_init(&meeting, NULL, 2);
	pthread_rwlock_rdlock(&catalogue);
	start(leave_locked, NULL);
	start(read_and_meet, NULL);
	while (steps != 2)
		usleep(100);
	start(lock, &left);
	start(lock, &inheriting);
	start(revise, NULL);
	pthread_join(auditor, NULL);
}
