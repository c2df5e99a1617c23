/* This is compiled by the test, and linked with the objects beside it. */
#include "objects.h"

process spec subtotal is new tally;

process body echo()
{
	for (;;)
		select {
			accept halve(x) { treturn x / 2; }
		or	terminate;
		}
}

int main()
{
	process tally t = create tally(1000);
	Post post;
	int first;

	t.add(1);
	printf("sum %ld\n", sum_in_parallel(t));
	printf("derived %ld\n", create subtotal(5).sum());
	call_back(create echo());
	raise_in_a_task();

	post.after = 10;
	par {
		first = relay(post);
		post.channel.nonblockingSend(7);
	}
	printf("relayed %d %d\n", first, *post.channel.blockingReceive());
	use_streams(stdin, stdout);
}
