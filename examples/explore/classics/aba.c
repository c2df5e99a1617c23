/* ABA in a lock-free stack: the top is the same node again, but the node below it has gone. */
#include "together.h"

struct node {
	struct node *_Atomic next;
};

static struct node b, a = { &b };
static struct node *_Atomic top = &a;
static struct node *kept;

static struct node *pop(void)
{
	struct node *n = top;

	while (n && !atomic_compare_exchange_strong(&top, &n, n->next))
		;
	return n;
}

static void push(struct node *n)
{
	struct node *below = top;

	do
		n->next = below;
	while (!atomic_compare_exchange_strong(&top, &below, n));
}

static void take_one(void)
{
	pop();
}

static void keep_second(void)
{
	struct node *first = pop();

	kept = pop();
	push(first);
}

int main(void)
{
	together(take_one, keep_second, NULL);
	assert(!kept || top != kept);
}
