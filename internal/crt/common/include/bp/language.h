/*
 * What the translator builds on process.h: the parts of generated code that are
 * the same in every program. It is included ahead of every .cc and .cpp file.
 *
 * A function called __cc_c_NAME is called NAME in diagnostics.
 */
#ifndef __BP_LANGUAGE_H
#define __BP_LANGUAGE_H
#pragma GCC system_header

#include <bp/process.h>

#ifdef __cplusplus
struct __cc_anytype {
	__cc_pid __pid;
	__cc_anytype() = default;
	constexpr __cc_anytype(decltype(nullptr)) : __pid(0) {}
	constexpr explicit __cc_anytype(__cc_pid __p, int) : __pid(__p) {}
	constexpr explicit operator bool() const { return __pid; }
	constexpr explicit operator long() const { return __pid; }
	constexpr explicit operator unsigned long() const { return __pid; }
};
#define __CC_PID(p) (p).__pid
#define __CC_ANY(pid) __cc_anytype(pid, 0)
extern "C" {
#else
typedef void *__cc_anytype;
#if defined __STDC_VERSION__ && __STDC_VERSION__ > 201710L
typedef int __cc_c23; /* tells the translator which standard is in force */
#endif
#define __CC_PID(p) (__cc_pid)(p)
#define __CC_ANY(pid) (__cc_anytype)(pid)
#endif

#define __CC_FAIL(message) __bp_fail(__BP_ERR_MESSAGE, (long)(message), 0, 0)

/* Built-in functions, and the operands of statements */

__BP_INLINE __cc_anytype __cc_c_c_mypid(void) { return __CC_ANY(__cc_mypid()); }
__BP_INLINE int __cc_c_c_active(__cc_anytype __p) { return __cc_active(__CC_PID(__p)); }
__BP_INLINE int __cc_c_c_completed(__cc_anytype __p) { return __cc_completed(__CC_PID(__p)); }
__BP_INLINE int __cc_c_c_valid(__cc_anytype __p) { return __cc_valid(__CC_PID(__p)); }
__BP_INLINE int __cc_c_c_invalid(__cc_anytype __p) { return !__cc_valid(__CC_PID(__p)); }
__BP_INLINE void __cc_c_c_abort(__cc_anytype __p) { __cc_abort(__CC_PID(__p)); }
__BP_INLINE void __cc_c_c_wait(void) { __cc_wait(); }
__BP_INLINE int __cc_c_c_getpriority(__cc_anytype __p) { return __cc_getpriority(__CC_PID(__p)); }
__BP_INLINE void __cc_c_c_setpriority(__cc_anytype __p, long __n) { __cc_setpriority(__CC_PID(__p), __n); }
__BP_INLINE void __cc_c_c_changepriority(__cc_anytype __p, long __n) { __cc_changepriority(__CC_PID(__p), __n); }
__BP_INLINE int __cc_c_c_processorid(__cc_anytype __p) { return __cc_processorid(__CC_PID(__p)); }
__BP_INLINE void *__cc_c_shmalloc(unsigned long __size) { return __cc_shmalloc(__size); }
__BP_INLINE void __cc_c_delay(double __seconds) { __cc_delay(__seconds); }
__BP_INLINE long __cc_c_priority(long __n) { return __n; }
__BP_INLINE long __cc_c_processor(long __n) { return __n; }

/* Calls */

/* The time limit of a call, and whether the call was met within it. */
struct __cc_limit {
	double __seconds;
	int __met;
};

#ifndef __cplusplus
__BP_INLINE struct __cc_limit __cc_c_within(double __seconds)
{
	struct __cc_limit __limit = {__seconds, 0};
	return __limit;
}
#endif

/* A synchronous call; __limit is null unless it is timed. */
__BP_INLINE void __cc_meet(__cc_pid __p, const struct __cc_type *__type, long __trans, void *__block,
			   unsigned long __size __attribute__((__unused__)), struct __cc_limit *__limit)
{
	if (__limit)
		__limit->__met = __cc_call_within(__p, __type, __trans, __block, __limit->__seconds);
	else
		__cc_call(__p, __type, __trans, __block);
}

/* An asynchronous call. Only through a pointer can it come here with a limit. */
__BP_INLINE void __cc_post(__cc_pid __p, const struct __cc_type *__type, long __trans, void *__block,
			   unsigned long __size, struct __cc_limit *__limit)
{
	if (__limit)
		__CC_FAIL("an asynchronous transaction cannot be timed");
	__cc_call_async(__p, __type, __trans, __block, __size);
}

/*
 * A transaction pointer is one word: a process, and above it an index into
 * __cc_targets. Index 0 is never used, so the null pointer is 0.
 */

struct __cc_target {
	const struct __cc_type *__type;
	long __trans;
	unsigned long __size; /* of the block */
	int __async;
	void (*__stub)(void);
};

#define __CC_TARGET_SHIFT 52
extern const struct __cc_target *__cc_targets[];

unsigned long __cc_point(__cc_pid, const struct __cc_target *);
int __cc_pointer_count(unsigned long __pointer);
void __cc_pointer_associate(long __irq, unsigned long __pointer);

__BP_INLINE __cc_pid __cc_pid_of(unsigned long __pointer) { return __pointer & ((1UL << __CC_TARGET_SHIFT) - 1); }

__BP_INLINE const struct __cc_target *__cc_target_of(unsigned long __pointer)
{
	const struct __cc_target *__target = __atomic_load_n(&__cc_targets[__pointer >> __CC_TARGET_SHIFT], __ATOMIC_ACQUIRE);
	if (__BP_UNLIKELY(!__target))
		__CC_FAIL("use of a transaction pointer that names no transaction");
	return __target;
}

#ifndef __cplusplus
__BP_INLINE void (*__cc_stub_of(void *__pointer))(void) { return __cc_target_of((unsigned long)__pointer)->__stub; }
__BP_INLINE __cc_anytype __cc_server_of(void *__pointer) { return __CC_ANY(__cc_pid_of((unsigned long)__pointer)); }
__BP_INLINE int __cc_c_c_transcount(unsigned long __pointer) { return __cc_pointer_count(__pointer); }
__BP_INLINE void __cc_c_c_associate(long __irq, unsigned long __pointer) { __cc_pointer_associate(__irq, __pointer); }
#endif

/* Accepts */

/* The cleanup of an accept's block. */
__BP_INLINE void __cc_leave(const long *__keep) { __cc_reply(*__keep); }

/* Passes on the value of a setjmp in a process body, and completes the calls that a longjmp has left. */
__BP_INLINE int __cc_landed(int __value, long __keep)
{
	if (__value)
		__cc_reply(__keep);
	return __value;
}

/* What a select does if no call comes: the first immediate alternative, or else the first of the shortest delays. */
struct __cc_choice {
	long __flags;
	double __seconds;
	int __alternative;
};

__BP_INLINE void __cc_offer_immediate(struct __cc_choice *__c, int __alternative)
{
	if (!(__c->__flags & __CC_IMMEDIATE))
		__c->__alternative = __alternative;
	__c->__flags |= __CC_IMMEDIATE;
}

__BP_INLINE void __cc_c_delay_alternative(double __seconds, struct __cc_choice *__c, int __alternative)
{
	if (!(__seconds > 0))
		__seconds = 0;
	if (__c->__flags & __CC_IMMEDIATE || (__c->__flags & __CC_DELAY && __seconds >= __c->__seconds))
		return;
	__c->__flags |= __CC_DELAY;
	__c->__seconds = __seconds;
	__c->__alternative = __alternative;
}

__BP_INLINE void __cc_offer_terminate(struct __cc_choice *__c) { __c->__flags |= __CC_TERMINATE; }

/* Room for the least value of a by clause, whatever its arithmetic type. */
struct __cc_key {
	long __words[2];
};

#ifdef __cplusplus
}
#include <bp/classes.h>
#include <bp/parallel.h>
#include <bp/shape.h>
#include <bp/sync.h>
#endif
#endif
