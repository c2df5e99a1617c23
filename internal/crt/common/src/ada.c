/* <ada.h>. The kernel does all the waiting; here is the way of an exception through a task's blocks. */
#include "runtime.h"
#include <ada.h>

enum { DECLARATIONS, STATEMENTS, HANDLER };

STANDARD const char ada_tasking_error[] = "TASKING_ERROR";
STANDARD const char ada_program_error[] = "PROGRAM_ERROR";

STANDARD const ada_master ada_library = { 0, 0 };

static __thread struct __ada_block *innermost;
static __thread int making_outside; /* as a block's __making, for the code outside every block */

static int *making(void)
{
	return innermost ? &innermost->__making : &making_outside;
}

/* Tells the kernel whether the next process is an Ada task: it is while the innermost block is in an ada_new. */
static void withhold(void)
{
	__bp_call3(__BP_OP_NEXT_DORMANT, *making() != 0, 0, 0);
}

/* Ends the innermost block. A task's own master stays open, for the kernel to
 * complete when the task finishes: callers are refused while it waits. */
static void close_block(void)
{
	struct __ada_block *block = innermost;

	innermost = block->__outer;
	if (!block->__is_task)
		__bp_call3(__BP_OP_LEAVE_MASTER, block->__level, 0, 0);
	else if (block->__pending)
		__bp_call3(__BP_OP_FINISH, 0, 0, 0);
	if (*making())
		withhold();
}

__attribute__((noreturn)) static void propagate(ada_exception exception)
{
	while (innermost) {
		__bp_call3(__BP_OP_RAISE, innermost->__accepted, (long)exception, 0);
		innermost->__pending = exception;
		innermost->__making = 0;
		withhold();
		if (innermost->__part == STATEMENTS)
			__builtin_longjmp(innermost->__jump, 1);
		close_block();
	}
	__bp_self->__exception = (unsigned long)exception;
	__bp_fail(__BP_ERR_RAISED, 0, 0, 0);
}

STANDARD void ada_raise(ada_exception exception)
{
	if (!exception)
		fail("ada_raise was given a null exception");
	propagate(exception);
}

static void catch_error(long error)
{
	if (!innermost || __bp_self->__abort_defer_depth)
		return;
	switch (error) {
	case __BP_ERR_NO_SERVER:
	case __BP_ERR_SERVER_ENDED:
		propagate(ada_tasking_error);
	case __BP_ERR_NOTHING_OPEN:
		propagate(ada_program_error);
	case __BP_ERR_RAISED:
		propagate((ada_exception)__bp_self->__exception);
	}
}

static void activate(void)
{
	if (__bp_call3(__BP_OP_ACTIVATE, 0, 0, 0).__a0)
		propagate(ada_tasking_error);
}

void __ada_enter(struct __ada_block *block, int is_task)
{
	if (is_task && innermost)
		fail("ADA_TASK stands inside another Ada block");
	struct __bp_result master = __bp_call3(__BP_OP_ENTER_MASTER, 0, 0, 0);
	int in_ada_new = *making();

	*block = (struct __ada_block){ .__outer = innermost, .__level = master.__a0, .__accepted = master.__a1, .__is_task = is_task };
	innermost = block;
	__bp_catch = catch_error;
	if (in_ada_new)
		withhold();
}

void __ada_begin(struct __ada_block *block)
{
	block->__part = STATEMENTS;
	if (block->__is_task)
		__bp_call3(__BP_OP_ACTIVATED, 0, 0, 0);
	activate();
}

ada_exception __ada_handle(struct __ada_block *block)
{
	ada_exception exception = block->__pending;

	block->__part = HANDLER;
	block->__pending = NULL;
	return exception;
}

void __ada_leave(struct __ada_block *block)
{
	if (innermost != block)
		return;
	close_block();
	if (block->__pending)
		propagate(block->__pending);
}

void __ada_leave_body(struct __ada_block *const *block)
{
	__ada_leave(*block);
}

void __ada_withhold(void)
{
	++*making();
	withhold();
}

STANDARD ada_master ada_this_master(void)
{
	return innermost ? (ada_master){ __bp_self->__self, innermost->__level } : (ada_master){ 0, 0 };
}

void __ada_created_in(ada_master master)
{
	--*making();
	withhold();
	switch (__bp_call3(__BP_OP_ACTIVATE_IN, master.__task, master.__level, 0).__a0) {
	case __BP_ERR_ACTIVATION:
		propagate(ada_tasking_error);
	case __BP_ERR_NO_MASTER:
		propagate(ada_program_error);
	case __BP_ERR_BAD_CALL:
		fail("the operand of ada_new or ada_new_in created no process");
	}
}

/* Among statements a new task is a group of its own, as that of an allocator is. */
void __ada_created(void)
{
	if (!innermost) {
		__ada_created_in((ada_master){ 0, 0 });
		return;
	}
	innermost->__making--;
	withhold();
	if (innermost->__part != DECLARATIONS)
		activate();
}

int __ada_callable(unsigned long task)
{
	return __bp_call3(__BP_OP_CALLABLE, task, 0, 0).__a0 == 0;
}
