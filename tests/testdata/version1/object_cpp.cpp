/* The source of object_cpp.o, which the first release compiled. Its debugging information was stripped. */
#include "objects.h"

int relay(Post &post)
{
	int *message = post.channel.blockingReceive(), n = *message;

	delete message;
	post.channel.nonblockingSend(n + post.after);
	return n;
}

struct Count {
	long calls = 0;
	atomic void add() { calls++; }
};

long sum_in_parallel(process tally t)
{
	sync int scale;
	Count count;

	par {
		parfor (int i = 1; i <= 20; i++) {
			t.add(i * scale);
			count.add();
		}
		scale = 2;
	}
	printf("branches %ld\n", count.calls);
	return t.sum();
}
