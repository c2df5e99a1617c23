/* What the files of the unix board's run-time share. It comes before any system header. */
#ifndef SYSTEM_H
#define SYSTEM_H

#define _GNU_SOURCE
#include "runtime.h"
#include "x86_64.h"
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/uio.h>
#include <time.h>

#define SECOND 1000000000L
#define PAGE 4096UL
#define KERNEL_STACK (512UL << 10)

#define LOAD(word) __atomic_load_n(word, __ATOMIC_SEQ_CST)
#define STORE(word, value) __atomic_store_n(word, value, __ATOMIC_SEQ_CST)
#define ADD(word, value) __atomic_add_fetch(word, value, __ATOMIC_SEQ_CST)
/* Orders this thread's own accesses, for its signal handlers. */
#define BARRIER() __atomic_signal_fence(__ATOMIC_SEQ_CST)

static inline unsigned long round_up(unsigned long n, unsigned long unit)
{
	return (n + unit - 1) / unit * unit;
}

static inline struct timespec timespec_of(long ns)
{
	return (struct timespec){ ns / SECOND, ns % SECOND };
}

/* The kernel: see internal/boot/unix. */
extern const char __bp_go_Boot[], __bp_go_Run[], __bp_go_HaltOnFault[], __bp_go_InterruptAll[], __bp_go_Status[];
extern const char __bp_go_NextRequest[], __bp_go_Answer[], __bp_go_Abandoned[], __bp_go_Idle[], __bp_go_LookForCycle[];

/* trace.c */

/* These note, if there is a trace, that so many bytes have been written to a descriptor. */
void __bp_trace_output(int fd, const char *text, ssize_t size);
void __bp_trace_parts(int fd, const struct iovec *parts, ssize_t size);

/* start.c */

extern struct __bp_unix_machine __bp_machine;
/* The thread control block with which each SBC's thread was made. */
extern unsigned long __bp_first_thread_pointers[MAX_SBCS];
/* This is the child of a fork. It has one thread and no kernel, so it waits as a plain program does. */
extern bool __bp_forked;
/* The SBCs and the helpers, which last as long as the run. */
extern unsigned long __bp_own_threads;

/* Ends a program that cannot start. */
void __bp_refuse(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));
/* Nanoseconds since the program started. */
long __bp_now(void);
/* The number of the SBC that this thread is, or -1. It makes a system call. */
int __bp_this_sbc(void);
/* The kernel runs with its last task's thread pointer. It calls this before it uses the C library. */
void __bp_leave_task_storage(void);
/* Starts a thread that takes no signal, and returns 0 or an error number. */
int __bp_start_helper(void *(*function)(void *), void *argument);

static inline bool is_kernel_stack(unsigned long sp)
{
	return SBC_WORD(SBC_STACK_TOP) - sp < KERNEL_STACK;
}

/* Whether the caller may call the kernel: it is not another thread, nor a signal's handler that has interrupted the kernel. */
static inline bool in_task(void)
{
	return __bp_self && !__bp_forked && !is_kernel_stack((unsigned long)__builtin_frame_address(0));
}

static inline bool in_main(void)
{
	return __bp_self->__self % MAX_TASKS == MAIN_TASK;
}

/* settings.c */

void __bp_read_settings(void);

/* link.c */

/* Null unless this is one of several machines. */
extern struct __bp_link_header *__bp_link;

void __bp_open_link(void);
/* Comes before a wait for a descriptor. A node fetches standard input only when it is wanted. */
void __bp_want_input(int fd, short events);
/* Returns what the executable is to call in place of a library's function, or 0. */
unsigned long __bp_stand_in_for(const char *function);

/* stack.c */

/* A task has this beyond the stack that was asked for. A signal's frame holds all vector registers. */
#define SIGNAL_ROOM (16 << 10)

/* What stands at the top of a stack. */
struct slot {
	struct __bp_local local;
	FILE *stream;    /* that its task has locked, while it waits for input */
	bp_lock reading; /* held meanwhile */
};

static inline struct slot *slot_at(unsigned long id)
{
	return (struct slot *)LOAD(&__bp_machine.__stacks[id].__high);
}

void __bp_prepare_stacks(void);
/* Returns the slot's struct __bp_local, or 0 if there is no room. */
unsigned long __bp_new_stack(unsigned long id);
/* Returns a new thread control block, with thread-local storage, that no thread uses; or 0. */
unsigned long __bp_new_thread_pointer(void);
/* For the run-time's own threads, whatever the program's limits and thread-local variables. */
size_t __bp_thread_stack_size(void);
void __bp_reset_thread_locals(void);

/* interrupt.c */

/* While it is not 0, the task is not preempted. */
extern __thread int __bp_in_library;
/* The task may hold a lock of glibc's that the kernel needs, so it does not leave its SBC even to wait for another. */
extern __thread int __bp_holds_glibc;
/* The task is in the handler of an interrupt. */
extern __thread bool __bp_in_interrupt;
/* The task is to enter the kernel before its next call of a shared library. */
extern __thread int __bp_must_give_way;

/* For code that a shared library calls, and that counts as a part of it. */
#define LIBRARY_CODE __attribute__((section("__bp_library_code"), noinline))

bool __bp_in_kernel(const ucontext_t *);
void __bp_catch_signals(void);
void __bp_create_timers(int sbc);
/* As allow_abort, for a task that is still in a library. It ends when it has left that. */
void __bp_allow_abort_later(void);

/* library.c */

void __bp_watch_library_calls(void);

/* halt.c */

void __bp_prepare_halt(void);
void __bp_on_sigint(int); /* stands in for SIG_DFL, so that the run can be reported on */
void __bp_halt(void) __attribute__((noreturn));
void __bp_park(void) __attribute__((noreturn));

/* poller.c */

/* What ends a wait besides its descriptors and its deadline. */
enum interruption {
	NO_SIGNAL,
	UNLESS_RESTARTING, /* in main, a handler without SA_RESTART */
	MAIN_SIGNAL,       /* in main, any handler */
	ANY_SIGNAL,        /* any handler */
};

/*
 * Blocks the task until a descriptor may be ready or the deadline may have come; the caller looks again.
 * seen is what __bp_signals_seen gave before the caller last looked. Returns 0, or -1 with errno set.
 */
int __bp_await(const struct pollfd *, unsigned long count, long deadline, enum interruption, unsigned long seen);
/* Has a helper thread make a system call while the task waits. Returns as Linux does. */
long __bp_delegate(const struct system_call *);
void __bp_take_requests(void);
/* Has the poller see whether a signal ends any wait. A signal's handler may call it. */
void __bp_nudge_poller(void);
/* Whether a task waits for standard input, and nothing else can make any task run. */
bool __bp_awaits_only_input(void);
/* Moves a descriptor of the run-time's own out of the program's way, and returns its new number. */
int __bp_set_aside(int fd);

/* helper.c */

/* Who is to have the answer to a request. */
struct asker {
	unsigned task, number;
};

/* Returns 0 or an error number. */
int __bp_hand_to_helper(struct asker, const struct system_call *);
/* In poller.c. Takes and releases the poller's mutex. */
void __bp_answer(struct asker, long value);

/* io.c */

bool __bp_is_ready(int fd, short events);
/* Waits until a blocking call on fd can go on. Returns 0 at once if fd does not block; or -1 with errno set. */
int __bp_await_descriptor(int fd, short events, enum interruption);
/* How much of size bytes fd takes without blocking, once it is ready for any. */
size_t __bp_writable_part(int fd, size_t size);

/* stdio.c */

void __bp_hook_streams(void);
/* Unlocks the stream that an aborted task has left locked in its slot. */
void __bp_release_stream(struct slot *);
/* If futex is the lock of a stream for whose input a task waits, waits for that task, and returns true. */
bool __bp_await_stream(const void *futex);
/* At the end of the run: unlocks the streams for whose input tasks wait. */
void __bp_release_streams(void);
/* Flushes every stream without its lock, which a stopped task may hold. */
void __bp_flush_unlocked(void);

/* signal.c */

extern bool __bp_has_handlers;
/* Main waits for the system, and takes the signals that land in the kernel. */
extern bool __bp_main_waits;

/* glibc's own sigaction. */
int __sigaction(int, const struct sigaction *, struct sigaction *);
unsigned long __bp_signals_seen(void);
/* Whether a wait that began at seen is to end with EINTR. */
bool __bp_interrupts(enum interruption, unsigned long seen);
bool __bp_has_signals_for_main(void);
void __bp_take_signals_for_main(void);
bool __bp_in_signal_handler(const ucontext_t *);
/* The two ends of a handler on an SBC, with interrupts blocked: it returns with the program's latest signal mask. */
unsigned long __bp_mask_version(int sbc);
void __bp_adopt_mask(int sbc, unsigned long version, ucontext_t *);
/* As pthread_sigmask, for the whole program. */
int __bp_set_mask(int how, const sigset_t *, sigset_t *old);
/* Blocks every signal in this thread. */
void __bp_block_signals(void);

/* credentials.c */

/* Follows the first pthread_create. */
void __bp_catch_credential_changes(void);

/* cxx.c */

/* Those of the task's thread_local objects. */
extern __thread struct destructor *__bp_thread_destructors;
void __bp_run_thread_destructors(void);

#endif
