/* The image's header, and the first steps of every task. */
#include "system.h"
#include "thread.h"
#ifdef __BP_CHECK
#include "check/memory.h"
#include "check/shadow.h"
#endif

unsigned long __bp_gate;
char **__bp_arguments;
bp_task __bp_main_task;
struct __bp_local *__bp_main_local;
int __bp_has_threads;
/* In .tdata, so that there always is one for image.ld to measure from. */
__attribute__((section(".tdata.__bp_self"))) __thread struct __bp_local *__bp_self;
__thread struct __bp_task_state __bp_task_state;

/* From image.ld. */
extern void (*const __init_array_start[])(void), (*const __init_array_end[])(void);
extern const size_t __bp_creation_size; /* of the code that creates processes, which is linked only if it is used */

extern char **environ;
extern int main(int, char **, char **);
extern void __bp_start(void);

/* Resets the floating-point state and makes room for thread-local storage at the top of the stack. Unwinding ends here. */
__asm__(".section .text.__bp_start, \"ax\"\n"
	".cfi_sections .debug_frame\n"
	".globl __bp_start\n"
	".type __bp_start, @function\n"
	"__bp_start:\n"
	".cfi_startproc\n"
	".cfi_undefined ra\n"
	"	fscsr zero\n"
	"	ld t0, __bp_tls + 16\n"
	"	ld t1, __bp_tls + 24\n"
	"	sub sp, sp, t0\n"
	"	neg t1, t1\n"
	"	and sp, sp, t1\n"
	"	mv tp, sp\n"
	"	call __bp_begin\n"
	".cfi_endproc\n"
	".size __bp_start, . - __bp_start\n"
	".previous\n");

/* Children may still use the function's locals, so nothing after it touches the stack. */
__attribute__((used)) static void __bp_begin(long (*function)(void *), void *argument, struct __bp_local *local)
{
	/* Volatile, or the compiler would call memcpy and memset for these few words. */
	volatile long *tls = __builtin_thread_pointer();
	size_t word = 0;

	for (; word * sizeof(long) < __bp_tls.filled; word++)
		tls[word] = __bp_tls.pattern[word];
	for (; word * sizeof(long) < __bp_tls.size; word++)
		tls[word] = 0;
	__bp_self = local;
#ifdef __BP_CHECK
	register_stack();
	function = (long (*)(void *))__bp_check_begin((long)function);
#endif

	long result = function(argument);
	__BP_CHECKED(check_every_use_of_stack());
	__asm__ volatile("mv a0, %0\n\tli a7, %1\n\tld ra, __bp_gate\n\tjalr ra" : : "r"(result), "i"(__BP_OP_FINISH) : "ra", "memory");
	__builtin_unreachable();
}

/* The environment follows the null that ends argv. */
static long __bp_main(void *arguments)
{
	char **argv = arguments;
	int argc = 0;

	__bp_gate = __bp_self->__gate;
	__bp_main_task = __bp_self->__self;
	__bp_main_local = __bp_self;
	__BP_CHECKED(__bp_check_schedule_begins());
	while (argv[argc])
		argc++;
	__bp_arguments = argv;
	environ = argv + argc + 1;
	__bp_join_machines();
	for (void (*const *init)(void) = __init_array_start; init != __init_array_end; init++)
		(*init)();
	__bp_stop_unless_first_machine();
	long status = main(argc, argv, environ);
	if (!__bp_creation_size && __atomic_load_n(&__bp_has_threads, __ATOMIC_RELAXED))
		__bp_exit((void *)status); /* POSIX's rule; Concurrent C's is that the others go on */
	return status;
}

__attribute__((used, section(".backplane"))) static const struct __bp_header header = {
	.__magic = __BP_MAGIC,
	.__version = __BP_VERSION,
	.__start = (unsigned long)__bp_start,
	.__main = (unsigned long)__bp_main,
	.__exit = (unsigned long)__bp_exit,
};
