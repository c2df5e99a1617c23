/* The start of the program, of its SBCs, and of every task. */
#include "system.h"
#include <locale.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define SIGNAL_STACK (128 << 10)

struct __bp_unix_machine __bp_machine __attribute__((aligned(128)));
unsigned long __bp_first_thread_pointers[MAX_SBCS];
bool __bp_forked;
unsigned long __bp_own_threads = 1;
int __bp_slow_switch;

__thread struct __bp_local *__bp_self;
__thread struct __bp_task_state __bp_task_state;

/* Marks the executable as one of this board. */
__attribute__((used, retain, section(".backplane"))) static const unsigned long mark[] = { __BP_MAGIC, __BP_VERSION };

static unsigned long own_thread_pointers[MAX_SBCS];

void __bp_refuse(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fputs("backplane: ", stderr);
	vfprintf(stderr, format, args);
	fputs("\n", stderr);
	_exit(125);
}

long __bp_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SECOND + now.tv_nsec - __bp_machine.__started;
}

int __bp_this_sbc(void)
{
	unsigned long thread = gettid();

	for (unsigned sbc = 0; sbc < __bp_machine.__sbcs; sbc++)
		if (LOAD(&__bp_machine.__sbc[sbc].__thread_id) == thread)
			return sbc;
	return -1;
}

void __bp_leave_task_storage(void)
{
	__bp_load_thread_pointer(own_thread_pointers[SBC_WORD(SBC_NUMBER)]);
}

/* A null mask is the caller's. Returns 0 or an error number. */
static int start_thread(void *(*function)(void *), void *argument, const sigset_t *mask)
{
	pthread_attr_t attributes;
	pthread_t thread;

	pthread_attr_init(&attributes);
	if (mask)
		pthread_attr_setsigmask_np(&attributes, mask);
	pthread_attr_setstacksize(&attributes, __bp_thread_stack_size());
	pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
	int error = pthread_create(&thread, &attributes, function, argument);
	pthread_attr_destroy(&attributes);
	ADD(&__bp_own_threads, !error);
	return error;
}

int __bp_start_helper(void *(*function)(void *), void *argument)
{
	sigset_t all;

	sigfillset(&all);
	return start_thread(function, argument, &all);
}

/* Children may still use the function's locals, so nothing after it touches the stack where they lie. */
void __bp_begin(long (*function)(void *), void *argument, struct slot *slot);
void __bp_begin(long (*function)(void *), void *argument, struct slot *slot)
{
	bool is_main = slot->local.__self % MAX_TASKS == MAIN_TASK;

	if (__bp_self && !is_main) /* the slot has had a task; the exit handlers keep main's variables */
		__bp_reset_thread_locals();
	else if (!__bp_self)
		uselocale(LC_GLOBAL_LOCALE); /* sets up <ctype.h>, as the thread that gave up this storage may not have done yet */
	__bp_self = &slot->local;
	__bp_task_state = (struct __bp_task_state){ 0 };
	__bp_in_library = __bp_in_interrupt = 0;
	if (slot->stream)
		__bp_release_stream(slot);

	long result = function(argument);
	if (__bp_forked)
		exit(0);
	if (__bp_thread_destructors && !is_main)
		__bp_run_thread_destructors();
	__bp_call3(__BP_OP_FINISH, result, 0, 0);
	__builtin_trap();
}

/* The arguments of __libc_start_main, which calls the constructors, then main, then exit. */
typedef int main_function(int, char **, char **);
static struct {
	main_function *main;
	int argc;
	char **argv;
	void *init, *fini, *loader_fini, *stack_end;
} libc_start;

int __real___libc_start_main(main_function *, int, char **, void *, void *, void *, void *);

/* The program goes on when main returns, until its other processes have ended too. */
static int __bp_call_main(int argc, char **argv, char **environment)
{
	__bp_stop_unless_first_machine();
	errno = 0;
	int status = libc_start.main(argc, argv, environment);
	if (__bp_forked)
		return status;
	__bp_call3(__BP_OP_FINISH, status, 0, 0);
	__builtin_trap();
}

static long __bp_main(void *unused)
{
	(void)unused;
	__bp_join_machines();
	return __real___libc_start_main(__bp_call_main, libc_start.argc, libc_start.argv, libc_start.init, libc_start.fini,
					libc_start.loader_fini, libc_start.stack_end);
}

static long __bp_exit(void *status)
{
	exit((long)status);
}

/* The life of the thread that is an SBC. */
__attribute__((noreturn)) static void *run_sbc(void *argument)
{
	long number = (long)argument;
	struct __bp_unix_sbc *sbc = &__bp_machine.__sbc[number];
	char signal_stack[SIGNAL_STACK];
	sigset_t own;

	sbc->__number = number;
	sbc->__stack_top = (unsigned long)__builtin_frame_address(0);
	__bp_first_thread_pointers[number] = sbc->__thread_pointer = (unsigned long)__builtin_thread_pointer();
	if (!own_thread_pointers[number])
		own_thread_pointers[number] = sbc->__thread_pointer;
	become_sbc(sbc);
	sigaltstack(&(stack_t){ .ss_sp = signal_stack, .ss_size = sizeof signal_stack }, NULL);
	__bp_create_timers(number);
	STORE(&sbc->__thread_id, gettid());
	sigemptyset(&own);
	sigaddset(&own, INTERRUPT_SIGNAL);
	syscall(SYS_rt_sigprocmask, SIG_UNBLOCK, &own, NULL, _NSIG / 8);
	__bp_call_go(__bp_go_Run, number, 0, 0);
	__builtin_trap();
}

static unsigned long reserve(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (memory == MAP_FAILED)
		__bp_refuse("the kernel cannot have its memory: %s", strerror(errno));
	return (unsigned long)memory;
}

static void describe_machine(struct __bp_unix_machine *m)
{
	extern const char __data_start[];

	m->__started = __bp_now();
	m->__process = getpid();
	m->__signal = INTERRUPT_SIGNAL;
	m->__header = (struct __bp_header){ __BP_MAGIC, __BP_VERSION, (long)__bp_start, (long)__bp_main, (long)__bp_exit };
	m->__gate = (long)__bp_gate;
	m->__data_start = (long)__data_start;
	m->__blocks = reserve(BLOCKS_SIZE);
	if (m->__trace_file || (__bp_link && __bp_link->__tracing))
		m->__trace = reserve(TRACE_SIZE);
	m->__run_task = (long)__bp_run_task;
	m->__relax = (long)__bp_relax;
	m->__call = (long)__bp_call_c;
	m->__now = (long)__bp_now;
	m->__new_stack = (long)__bp_new_stack;
	m->__take_requests = (long)__bp_take_requests;
	m->__park = (long)__bp_park;
	m->__halt = (long)__bp_halt;
}

/* fork takes all of malloc's locks. */
static void before_fork(void)
{
	__bp_holds_glibc++;
}

static void after_fork(void)
{
	__bp_holds_glibc--;
}

static void note_fork(void)
{
	__bp_forked = true;
}

/* The linker puts this before the C library's start, so that the constructors already run in the first task. */
int __wrap___libc_start_main(main_function *main, int argc, char **argv, void *init, void *fini, void *loader_fini, void *stack_end);
int __wrap___libc_start_main(main_function *main, int argc, char **argv, void *init, void *fini, void *loader_fini, void *stack_end)
{
	libc_start = (__typeof__(libc_start)){ main, argc, argv, init, fini, loader_fini, stack_end };
	if (!has_wrfsbase())
		__bp_slow_switch |= SLOW_NO_WRFSBASE;
	__bp_read_settings();
	__bp_open_link();
	describe_machine(&__bp_machine);
	__bp_watch_library_calls();
	__bp_hook_streams();
	if (__bp_machine.__trace)
		setvbuf(stdout, NULL, _IONBF, 0); /* so that output is recorded when it is printed */
	__bp_prepare_stacks();
	__bp_catch_signals();
	pthread_atfork(before_fork, after_fork, note_fork);
	__bp_call_go(__bp_go_Boot, (long)&__bp_machine, 0, 0);
	__bp_prepare_halt();

	/* Main has the thread control block with which the libraries have been initialized. */
	if (!(own_thread_pointers[0] = __bp_new_thread_pointer()))
		__bp_refuse("a thread cannot be started");
	__bp_catch_credential_changes();
	for (unsigned long sbc = 1; sbc < __bp_machine.__sbcs; sbc++) {
		int error = start_thread(run_sbc, (void *)sbc, NULL);

		if (error)
			__bp_refuse("SBC %lu cannot be started: %s", sbc, strerror(error));
	}
	run_sbc(0);
}
