/*
 * The run-time library of Concurrent C: all that translated code may call.
 * It is included ahead of every program, so it declares only reserved names
 * and includes no standard header.
 *
 * A spec numbers its transactions from 0. A call's arguments and result are
 * one block, which the server reads and writes in place.
 */
#ifndef __BP_PROCESS_H
#define __BP_PROCESS_H
#pragma GCC system_header

#include <bp/gate.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A process value; 0 is the null process. */
typedef unsigned long __cc_pid;

/* Describes a spec, as struct __bp_process_type does. There is one in a program for each spec. */
struct __cc_type {
	const char *__name;
	long __count;
	const char *const *__names;
};

/* Records "process spec __type is new __base". A process of the first type then takes calls made through the second. */
struct __cc_derivation {
	const struct __cc_type *__type, *__base;
	struct __cc_derivation *__next;
};

/* Takes no lock: it is called by constructors, while there is only one task. */
void __cc_derive(struct __cc_derivation *);

/* Seconds as the kernel's time: rounded up, negative or NaN as zero, too long as forever. */
__BP_INLINE long __cc_time(double __seconds)
{
	double __ns = __seconds * 1e9;
	long __whole;
	if (!(__ns > 0))
		return 0;
	if (__ns >= 9e18)
		return __BP_FOREVER;
	__whole = (long)__ns;
	return __whole + (__whole < __ns);
}

/* Processes */

/* Starts __body on a bytewise copy of __args, 64-byte aligned. __processor counts only if __placed. */
__cc_pid __cc_create(const struct __cc_type *__type, void (*__body)(void *), const void *__args, unsigned long __size,
		     long __priority, int __placed, long __processor);
void __cc_delay(double __seconds);
__cc_pid __cc_mypid(void);
int __cc_active(__cc_pid);
int __cc_completed(__cc_pid);
int __cc_valid(__cc_pid);
void __cc_abort(__cc_pid);
/* Aborts the caller. */
void __cc_terminate(void) __attribute__((__noreturn__));
void __cc_wait(void);
int __cc_transcount(__cc_pid, long __trans);
int __cc_getpriority(__cc_pid);
void __cc_setpriority(__cc_pid, long __priority);
void __cc_changepriority(__cc_pid, long __delta);
int __cc_processorid(__cc_pid);
/* The interrupt becomes a call with no arguments and a block of 64 zero bytes. */
void __cc_associate(long __irq, __cc_pid, const struct __cc_type *, long __trans);
void *__cc_shmalloc(unsigned long __size);

/* Calling */

/*
 * In a program with derived types or on several machines, the function that makes a call; otherwise null.
 * Its parameters stand where the kernel call's arguments and number do.
 */
extern long (*__cc_detour)(__cc_pid, const struct __cc_type *, long __trans, long __block, long __time_or_size, long, long, long __op);

/* Makes the kernel call __op, through __cc_detour unless that is null, and sets __error to the result. */
#ifndef __BP_CALL_OR_DETOUR
#define __BP_CALL_OR_DETOUR(__error, __op, __p, __type, __trans, __block, __last) \
	__error = __cc_detour ? __cc_detour(__p, __type, __trans, (long)(__block), __last, 0, 0, __op) \
			      : __bp_call6(__op, __p, (long)(__type), __trans, (long)(__block), __last, 0).__a0
#endif

__BP_INLINE void __cc_call(__cc_pid __p, const struct __cc_type *__type, long __trans, void *__block)
{
	long __error;

	__BP_CALL_OR_DETOUR(__error, __BP_OP_CALL, __p, __type, __trans, __block, __BP_FOREVER);
	if (__BP_UNLIKELY(__error))
		__bp_fail(__error, __p, (long)__type, __trans);
}

/* Returns if the error only means that a timed call was withdrawn, or that its server ended. */
void __cc_timed_call_failed(long __error, __cc_pid, const struct __cc_type *, long __trans);

/* Returns 1 if the call ran to its end, else 0. */
__BP_INLINE int __cc_call_within(__cc_pid __p, const struct __cc_type *__type, long __trans, void *__block, double __seconds)
{
	long __error, __time = __cc_time(__seconds);

	__BP_CALL_OR_DETOUR(__error, __BP_OP_CALL, __p, __type, __trans, __block, __time);
	if (__error)
		__cc_timed_call_failed(__error, __p, __type, __trans);
	return !__error;
}

/* The server gets a bytewise copy of the block, 64-byte aligned. */
__BP_INLINE void __cc_call_async(__cc_pid __p, const struct __cc_type *__type, long __trans, const void *__block, unsigned long __size)
{
	long __error;

	__BP_CALL_OR_DETOUR(__error, __BP_OP_SEND, __p, __type, __trans, __block, __size);
	if (__BP_UNLIKELY(__error))
		__bp_fail(__error, __p, (long)__type, __trans);
}

/* Accepting */

/* Flags: the kinds of alternative that are open, besides accepts. */
#define __CC_IMMEDIATE __BP_SELECT_IMMEDIATE
#define __CC_DELAY __BP_SELECT_DELAY
#define __CC_TERMINATE __BP_SELECT_TERMINATE

/* What a select gives in place of a transaction. An open terminate never returns. */
#define __CC_TAKE_IMMEDIATE __BP_ERR_NO_CALL
#define __CC_TAKE_DELAY __BP_ERR_TIMEOUT

struct __cc_taken {
	long __trans;
	void *__block;
};

/*
 * Accepts the oldest call of a transaction whose bit is set in __open, an array
 * of __words (at least 1) that stays put until the select is over. __seconds
 * counts only with __CC_DELAY. A lone accept is a select with one bit.
 */
__BP_INLINE struct __cc_taken __cc_select(const unsigned long *__open, long __words, long __flags, double __seconds)
{
	struct __bp_result __r = __bp_call6(__BP_OP_SELECT, __open[0], __words > 1 ? (long)__open : 0, __words, __flags,
					    __flags & __CC_DELAY ? __cc_time(__seconds) : 0, 0);
	struct __cc_taken __t;
	if (__BP_UNLIKELY(__r.__a0 < __CC_TAKE_IMMEDIATE))
		__bp_fail(__r.__a0, 0, 0, 0);
	__t.__trans = __r.__a0;
	__t.__block = (void *)__r.__a1;
	return __t;
}

/* Completes accepted calls, the innermost first, until only __keep are left. The kernel may let that wait for its next entry. */
__BP_INLINE void __cc_reply(long __keep)
{
#ifndef __BP_CHECK /* the checker follows kernel calls */
	if (__keep == 0) {
		struct __bp_local *__local = __bp_self;
		__atomic_signal_fence(__ATOMIC_SEQ_CST);
		__local->__reply_deferred = 1;
		__atomic_signal_fence(__ATOMIC_SEQ_CST);
		if (__local->__may_defer_reply)
			return;
	}
#endif
	__bp_call3(__BP_OP_REPLY, __keep, 0, 0);
}

/*
 * A select with suchthat or by chooses its call itself:
 *
 *	__cc_screen(open, words, flags, seconds);
 *	do {
 *		for each open accept, walk its calls with __cc_peek;
 *		if (one will do) { __cc_take(it); run its accept; break; }
 *	} while ((outcome = __cc_rescan()) == 0);
 *
 * Each pass shows the calls that were waiting at its first __cc_peek.
 * No call is withdrawn between one __cc_peek and the __cc_take or __cc_rescan
 * that follows, so the blocks stay valid.
 */
struct __cc_waiting {
	long __call; /* 0 when there are no more */
	void *__block;
	unsigned long __order; /* less is older, across transactions */
};

void __cc_screen(const unsigned long *__open, long __words, long __flags, double __seconds);
/* The next call of __trans after __call; the oldest if __call is 0. */
struct __cc_waiting __cc_peek(long __trans, long __call);
void __cc_take(long __call);
/* Waits. Gives 0 if there are new calls to look at, else __CC_TAKE_IMMEDIATE or __CC_TAKE_DELAY. */
long __cc_rescan(void);

#ifdef __cplusplus
}
#endif
#endif
