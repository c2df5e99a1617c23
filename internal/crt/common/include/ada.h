/*
 * Ada's tasking for Concurrent C: masters, activation and exceptions. A task is
 * a process, and an entry a transaction. docs/ada.md has the rules.
 *
 *	ADA_DECLARE, or ADA_TASK as the whole of a process body
 *		declarations, and ada_new(create ...)
 *	ADA_BEGIN
 *		statements
 *	ADA_EXCEPTION(e)	(optional)
 *		statements
 *	ADA_END
 */
#ifndef BACKPLANE_ADA_H
#define BACKPLANE_ADA_H
#pragma GCC system_header

#include <bp/process.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An exception is a string that is never freed. The address is its identity, the text its name. */
typedef const char *ada_exception;
extern const char ada_tasking_error[], ada_program_error[];

void ada_raise(ada_exception) __attribute__((__noreturn__));

#define ADA_DECLARE __ADA_OPEN(0)
#define ADA_TASK __ADA_OPEN(1)

/* On a jump out, the second cleanup runs before the destructors of what was declared, which dependents may use. */
#define ADA_BEGIN \
	; struct __ada_block *const __ada_body __attribute__((__cleanup__(__ada_leave_body))) = &__ada; \
	if (__builtin_setjmp(__ada.__jump) == 0) { __ada_begin(&__ada); {
#define ADA_EXCEPTION(e) \
	; }} else { const ada_exception e __attribute__((__unused__)) = __ada_handle(&__ada); {
#define ADA_END ; }} __ada_leave(&__ada); }

/* Makes a create expression's process an Ada task, and gives its value. */
#define ada_new(...) \
	__extension__({ __ada_withhold(); __typeof__(__VA_ARGS__) __ada_task = (__VA_ARGS__); __ada_created(); __ada_task; })

/* A master's name, as an access type holds one. It may be passed to other tasks, and is good until its block is left. */
typedef struct {
	unsigned long __task;
	long __level;
} ada_master;

/* The master of tasks that last until the program ends. */
extern const ada_master ada_library;
/* The innermost block or task body; outside any, ada_library. */
ada_master ada_this_master(void);

/* As ada_new, but the task depends on the given master and is activated at once. */
#define ada_new_in(master, ...) \
	__extension__({ ada_master __ada_master = (master); __ada_withhold(); __typeof__(__VA_ARGS__) __ada_task = (__VA_ARGS__); \
			__ada_created_in(__ada_master); __ada_task; })

#define ada_callable(task) __ada_callable((unsigned long)(task))
#define ada_terminated(task) (!__cc_valid((unsigned long)(task)))

/* In a process body: how many calls wait on one member of a family, as in ada_count(go(floor), floor == 3). */
#define ada_count(entry, ...) \
	__extension__({ int __ada_calls = 0; select { accept entry suchthat ((__ada_calls += !!(__VA_ARGS__), 0)); otherwise; } __ada_calls; })

/* The rest is private. */

struct __ada_block {
	void *__jump[5];
	struct __ada_block *__outer;
	ada_exception __pending; /* on its way out, unless the block has a handler */
	long __level;            /* of its master */
	long __accepted;         /* calls that were in progress when it began */
	int __creating;          /* how many of its ada_new have yet to create their task */
	int __part, __is_task;
};

#define __ADA_OPEN(is_task) \
	{ struct __ada_block __ada __attribute__((__cleanup__(__ada_leave))); __ada_enter(&__ada, is_task);

void __ada_enter(struct __ada_block *, int __is_task);
void __ada_begin(struct __ada_block *);
ada_exception __ada_handle(struct __ada_block *);
void __ada_leave(struct __ada_block *);
void __ada_leave_body(struct __ada_block *const *);
void __ada_withhold(void);
void __ada_created(void);
void __ada_created_in(ada_master);
int __ada_callable(unsigned long);

#ifdef __cplusplus
}
#endif
#endif
