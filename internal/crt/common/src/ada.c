/* <ada.h>. The kernel does all the waiting; this file propagates exceptions through a task's blocks. */
#include "runtime.h"
#include <ada.h>

enum { DECLARATIONS, STATEMENTS, HANDLER };

STANDARD const char ada_tasking_error[] = "TASKING_ERROR";
STANDARD const char ada_program_error[] = "PROGRAM_ERROR";

STANDARD const ada_master ada_library = { 0, 0 };

#define innermost (__bp_task_state.__ada_innermost)

/* How many ada_new of the innermost block have yet to create their task. */
static int *creating(void)
{
	return innermost ? &innermost->__creating : &__bp_task_state.__ada_creating;
}

/* Tells the kernel whether the next process is an Ada task, which is dormant until activated. It is one within an ada_new. */
static void set_next_dormant(void)
{
	__bp_call3(__BP_OP_NEXT_DORMANT, *creating() != 0, 0, 0);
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
	if (*creating())
		set_next_dormant();
}

__attribute__((noreturn)) static void propagate(ada_exception exception)
{
	while (innermost) {
		__bp_call3(__BP_OP_RAISE, innermost->__accepted, (long)exception, 0);
		innermost->__pending = exception;
		innermost->__creating = 0;
		set_next_dormant();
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

static void raise_error(long error)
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
	int in_ada_new = *creating();

	*block = (struct __ada_block){ .__outer = innermost, .__level = master.__a0, .__accepted = master.__a1, .__is_task = is_task };
	innermost = block;
	__bp_ada_raise_error = raise_error;
	if (in_ada_new)
		set_next_dormant();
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
	++*creating();
	set_next_dormant();
}

STANDARD ada_master ada_this_master(void)
{
	return innermost ? (ada_master){ __bp_self->__self, innermost->__level } : (ada_master){ 0, 0 };
}

void __ada_created_in(ada_master master)
{
	--*creating();
	set_next_dormant();
	switch (__bp_call3(__BP_OP_ACTIVATE_IN, master.__task, master.__level, 0).__a0) {
	case __BP_ERR_ACTIVATION:
		propagate(ada_tasking_error);
	case __BP_ERR_NO_MASTER:
		propagate(ada_program_error);
	case __BP_ERR_BAD_CALL:
		fail("the operand of ada_new or ada_new_in created no process");
	}
}

/* A task that is created among statements is activated at once, like one from Ada's allocator. Among declarations it waits for ADA_BEGIN. */
void __ada_created(void)
{
	if (!innermost) {
		__ada_created_in((ada_master){ 0, 0 });
		return;
	}
	innermost->__creating--;
	set_next_dormant();
	if (innermost->__part != DECLARATIONS)
		activate();
}

int __ada_callable(unsigned long task)
{
	return __bp_call3(__BP_OP_CALLABLE, task, 0, 0).__a0 == 0;
}
