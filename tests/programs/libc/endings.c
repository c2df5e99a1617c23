/* Signals, and quick_exit, which runs its own handlers alone.
 * backplane: sbcs 1
 * backplane: status 7 */
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define CHECK(condition) (void)((condition) || printf("line %d\n", __LINE__))

static volatile sig_atomic_t caught;

static void note(int number) { caught = number; }
static void never(void) { puts("an atexit handler"); }
static void first(void) { puts("registered first"); }
static void second(void) { puts("registered second"); }
static void aborted(int number) { quick_exit(number == SIGABRT ? 7 : 8); }

int main(void)
{
	struct timespec now;
	atomic_flag flag = ATOMIC_FLAG_INIT;
	time_t before = time(NULL);

	CHECK(timespec_get(&now, TIME_UTC) == TIME_UTC && before <= now.tv_sec && now.tv_sec <= time(NULL) && !timespec_get(&now, 99));
#ifdef __BP_UNIX__
	setbuf(stdout, NULL); /* quick_exit flushes nothing */
	CHECK(system(NULL) && WEXITSTATUS(system("exit 3")) == 3);
	void (*const after_delivery)(int) = note;
#else
	CHECK(!system(NULL) && system("true") == -1 && errno == ENOSYS);
	void (*const after_delivery)(int) = SIG_DFL;
#endif
	CHECK(!(atomic_flag_test_and_set)(&flag) && (atomic_flag_test_and_set_explicit)(&flag, memory_order_relaxed));
	CHECK(((atomic_flag_clear)(&flag), !atomic_flag_test_and_set(&flag)));

	CHECK(signal(SIGTERM, note) == SIG_DFL && raise(SIGTERM) == 0 && caught == SIGTERM);
	CHECK(signal(SIGTERM, SIG_IGN) == after_delivery && raise(SIGTERM) == 0 && signal(SIGTERM, SIG_DFL) == SIG_IGN);
	CHECK(signal(-1, note) == SIG_ERR && raise(999) != 0);

	CHECK(atexit(never) == 0 && at_quick_exit(first) == 0 && at_quick_exit(second) == 0);
	signal(SIGABRT, aborted);
	abort();
}
