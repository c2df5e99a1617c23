/* The end of the run: the SBCs stop, and Go's runtime is started to report on it. */
#include "system.h"
#include <linux/futex.h>
#include <malloc.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* How long the other SBCs have to stop. One may be waiting for a lock that a faulted task holds. */
#define PATIENCE (SECOND / 2)
#define GLANCE (100 * 1000L)
#define CYCLE_WATCH_PERIOD (SECOND / 10)
#define GO_ADDRESSES (3UL << 29)
#define REPORT_THREADS 16 /* twice what Go's runtime and this file start */
#define ARENAS_PER_CORE 8 /* glibc's own limit */

/* What Go would have put among the constructors. */
extern void (*const __start___bp_go_init[])(int, char **), (*const __stop___bp_go_init[])(int, char **);
int __bp_go_report(long now);
/* Null in a C program. */
void __bp_flush_iostreams(void) __attribute__((weak));

static unsigned long parked;
/* It has never allocated, so malloc finds it an arena that no stopped task has locked. */
static unsigned long spare_thread_pointer;
static int exit_status;
static bool flushed;

static void doze(long ns)
{
	struct timespec time = timespec_of(ns);

	while (syscall(SYS_nanosleep, &time, &time) != 0)
		;
}

void __bp_park(void)
{
	__bp_must_give_way = 0;
	__bp_block_signals();
	ADD(&parked, 1);
	for (;;)
		doze(3600 * SECOND);
}

static void *report(void *now)
{
	/* As Linux lays them out: the arguments, the environment and the auxiliary vector. */
	static char *start[] = { NULL, NULL, "GOMAXPROCS=2", "GODEBUG=asyncpreemptoff=1", NULL, (char *)AT_PAGESZ, (char *)PAGE, NULL, NULL };

	start[0] = program_invocation_name;
	for (void (*const *init)(int, char **) = __start___bp_go_init; init != __stop___bp_go_init; init++)
		(*init)(1, start);
	int status = __bp_go_report((long)now);
	if (status == 128 + SIGINT && LOAD(&__bp_machine.__stopping) == SIGINT) {
		sigset_t set;

		sigemptyset(&set);
		sigaddset(&set, SIGINT);
		__sigaction(SIGINT, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
		syscall(SYS_rt_sigprocmask, SIG_UNBLOCK, &set, NULL, _NSIG / 8);
		syscall(SYS_tkill, gettid(), SIGINT);
	}
	_exit(status);
}

/* Returns false if the run is already over. why is a signal, or 1. */
static bool stop(unsigned long why)
{
	unsigned long running = 0;

	if (!SWAP_IF(&__bp_machine.__stopping, &running, why))
		return false;
	__bp_call_go(__bp_go_InterruptAll, 0, 0, 0);
	return true;
}

static void *flush(void *unused)
{
	(void)unused;
	if (__bp_flush_iostreams)
		__bp_flush_iostreams();
	__bp_flush_unlocked();
	STORE(&flushed, true);
	return NULL;
}

/* Returns 0 if Go's runtime can have the addresses that it reserves, or else an error number. */
static int make_room_for_go(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
		return 0;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_AS, &limit);
	void *room = mmap(NULL, GO_ADDRESSES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	return room == MAP_FAILED || munmap(room, GO_ADDRESSES) != 0 ? errno : 0;
}

/*
 * Waits for so many SBCs to stop, and has the run reported on. A run that is cut
 * short does not wait long for its output to be taken. This thread blocks all signals.
 */
static void conclude(unsigned long sbcs, bool cut_short)
{
	long now = __bp_now();

	while (LOAD(&parked) < sbcs && __bp_now() < now + PATIENCE)
		doze(GLANCE);
	if (!cut_short || __bp_start_helper(flush, NULL) != 0)
		flush(NULL);
	for (long since = __bp_now(); !LOAD(&flushed) && __bp_now() < since + PATIENCE;)
		doze(GLANCE);
	int error = make_room_for_go();
	if (error || (error = __bp_start_helper(report, (void *)now))) {
		dprintf(STDERR_FILENO, "backplane: the run has ended, and cannot be reported on: %s\n", strerror(error));
		_exit(__bp_call_go(__bp_go_Status, 0, 0, 0));
	}
}

void __bp_halt(void)
{
	__bp_block_signals();
	if (stop(1)) {
		__bp_load_thread_pointer(spare_thread_pointer);
		conclude(__bp_machine.__sbcs - 1, false);
	}
	__bp_park();
}

static int interrupted;

void __bp_on_sigint(int signal)
{
	if (__bp_forked) {
		__sigaction(signal, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
		syscall(SYS_tkill, gettid(), signal);
	}
	STORE(&interrupted, 1);
	syscall(SYS_futex, &interrupted, FUTEX_WAKE_PRIVATE, 1);
}

/* Tells the terminal of a new cycle of waits, if there is one. Names would need Go's runtime, which starts only at the end. */
static void notice_cycle(void)
{
	enum { SHOWN = 16 };
	unsigned members[SHOWN];
	char text[512];
	long count = __bp_call_go(__bp_go_LookForCycle, (long)members, SHOWN, 0);

	if (!count || LOAD(&__bp_machine.__stopping))
		return;
	char *end = stpcpy(text, "backplane: deadlock among some processes; the others go on, and Ctrl-C lists them all\n  a cycle: ");
	for (long i = 0; i < count && i < SHOWN; i++)
		end += sprintf(end, "pid %u -> ", members[i]);
	end += sprintf(end, "%spid %u\n", count > SHOWN ? "... -> " : "", members[0]);
	if (isatty(STDERR_FILENO)) /* the program may have put a file in its place */
		syscall(SYS_write, STDERR_FILENO, text, end - text);
}

/* Ends the run at its time limit, or at Ctrl-C. Until then it looks for cycles of waits, if a terminal would be told. */
static void *watch(void *unused)
{
	long deadline = __bp_machine.__timeout ? __bp_machine.__timeout : BP_FOREVER, left;

	(void)unused;
	while (!LOAD(&interrupted) && (left = deadline - __bp_now()) > 0) {
		struct timespec time = timespec_of(__bp_machine.__at_terminal && left > CYCLE_WATCH_PERIOD ? CYCLE_WATCH_PERIOD : left);

		syscall(SYS_futex, &interrupted, FUTEX_WAIT_PRIVATE, 0, &time);
		if (__bp_machine.__at_terminal)
			notice_cycle();
	}
	if (stop(interrupted ? SIGINT : 1)) {
		if (interrupted)
			__bp_machine.__timeout = 0;
		conclude(__bp_machine.__sbcs, true);
	}
	return NULL;
}

static void note_status(int status, void *unused)
{
	(void)unused;
	exit_status = status;
}

/* The last of the executable's destructors. glibc then flushes the other streams, and may take each one's lock for that. */
__attribute__((destructor(101))) static void finish(void)
{
	if (!in_task()) {
		if (!__bp_forked)
			__bp_release_streams();
		return;
	}
	defer_abort();
	__bp_in_library++;
	flockfile(stdout); /* for good, so that no other task writes a part of a line */
	fflush(stdout);
	__bp_release_streams();
	if (__bp_machine.__trace || __bp_machine.__audit) {
		fflush(NULL);
		__bp_call3(__BP_OP_EXIT, exit_status, 1, 0);
	}
}

/* It comes after the loader's own exit handler, which calls the destructors, and so runs before it. */
__attribute__((constructor(101))) static void watch_exit(void)
{
	on_exit(note_status, NULL);
}

/*
 * Each SBC may stop with one of malloc's arenas locked. A new thread tries every arena, and if all are
 * locked it waits for any one, perhaps for ever. So there must be more than the SBCs and
 * the report's own threads can hold at once.
 */
static void allow_enough_arenas(void)
{
	const char *arenas = getenv("MALLOC_ARENA_MAX"), *tunables = getenv("GLIBC_TUNABLES");
	const char *tuned = tunables ? strstr(tunables, "arena_max=") : NULL;
	int asked = tuned ? atoi(strchr(tuned, '=') + 1) : arenas ? atoi(arenas) : 0;
	int needed = __bp_machine.__sbcs + REPORT_THREADS;
	cpu_set_t cores;

	if (asked <= 0 && sched_getaffinity(0, sizeof cores, &cores) == 0)
		asked = ARENAS_PER_CORE * CPU_COUNT(&cores);
	if (asked < needed)
		mallopt(M_ARENA_MAX, needed);
}

void __bp_prepare_halt(void)
{
	struct sigaction before;
	int error_at_start = errno;

	allow_enough_arenas();
	if (!(spare_thread_pointer = __bp_new_thread_pointer()))
		__bp_refuse("a thread cannot be started");
	__bp_machine.__at_terminal = !__bp_machine.__link && isatty(STDERR_FILENO);
	errno = error_at_start; /* main begins with this thread's */
	bool reports_ctrl_c = __bp_machine.__trace || __bp_machine.__at_terminal;
	if (reports_ctrl_c && __sigaction(SIGINT, NULL, &before) == 0 && before.sa_handler == SIG_DFL)
		__sigaction(SIGINT, &(struct sigaction){ .sa_handler = __bp_on_sigint, .sa_flags = SA_RESTART }, NULL);
	if ((__bp_machine.__timeout || reports_ctrl_c) && __bp_start_helper(watch, NULL) != 0)
		__bp_refuse("a thread cannot be started");
}
