/* The rules of a rendezvous, one at a time. */
#include <assert.h>
#include <channels.h>
#include <stdio.h>

#define MS 1000000L
bp_channel a, b, done;

static void doubler(void *requests)
{
	for (;;) {
		bp_channel private = bp_receive((bp_channel)requests);
		bp_send(private, 2 * bp_receive(private));
	}
}

/* Both sides offer both ways, and on the same channel too. */
static void trader(void *unused)
{
	long balance = 0;

	for (int i = 1; i <= 500; i++) {
		bp_offer offers[] = { { a, BP_INPUT }, { a, BP_OUTPUT, i }, { b, BP_OUTPUT, -3 * i }, { b, BP_INPUT } };
		bp_offer *fired = &offers[bp_select(offers, 4, BP_FOREVER)];
		balance += fired->direction == BP_INPUT ? fired->value : -fired->value;
	}
	bp_send(done, balance);
}

static void stopper(void *by_select)
{
	bp_send(done, 1);
	if (by_select)
		bp_select(NULL, 0, BP_FOREVER);
	else
		bp_stop();
	puts("it went on");
}

/* Each starts the next and stops, more times than there are task slots. */
static void relay(void *left)
{
	if (left)
		bp_start(relay, (char *)left - 1, bp_sbc());
	else
		bp_send(done, 2);
}

static void marker(void *flag) { *(_Atomic int *)flag = 1; }

process spec waiter();
process body waiter()
{
	bp_offer offers[] = { { a, BP_OUTPUT, 1 }, { b, BP_INPUT } };
	bp_select(offers, 2, BP_FOREVER);
	puts("an aborted offer fired");
}

int main(void)
{
	bp_channel requests = bp_channel_new(), private = bp_channel_new();
	_Atomic int flag = 0;
	a = bp_channel_new(), b = bp_channel_new(), done = bp_channel_new();

	bp_start(doubler, (void *)requests, 1);
	bp_send(requests, private);
	bp_send(private, -(1L << 40));
	printf("%ld\n", bp_receive(private));

	bp_offer both[] = { { a, BP_INPUT }, { a, BP_OUTPUT }, { b, BP_OUTPUT }, { requests, BP_CLOSED } };
	assert(bp_select(both, 4, 0) == -1 && bp_select(both, 4, MS) == -1 && bp_select(NULL, 0, MS) == -1);

	bp_start(trader, NULL, 1);
	bp_start(trader, NULL, 2);
	printf("%ld\n", bp_receive(done) + bp_receive(done));

	process waiter w = create waiter() processor(0) priority(1);
	c_abort(w);
	assert(bp_select(both, 3, MS) == -1);

	for (long i = 0; i < 2; i++) {
		bp_start(stopper, (void *)i, 0);
		bp_receive(done);
	}
	bp_start(relay, (void *)20000, 1);
	printf("%ld\n", bp_receive(done));

	bp_start(marker, (void *)&flag, 0);
	while (!flag)
		bp_deactivate();
	return 0; /* the doubler still waits */
}
