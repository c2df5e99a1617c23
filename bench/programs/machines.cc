/* Calls to SBC 1, and a computation shared with it. That SBC is on a second machine, or else beside SBC 0. */
#include "bench.h"
#include "counter.h"

enum { CALLS = 1500, SENDS = 100000 };

process spec helper()
{
	async trans add(long n);
	trans long total(void);
	async trans compute(long steps);
};

WORK static long compute(long steps)
{
	unsigned long x = 1;

	while (steps--)
		x = x * 6364136223846793005 + (x >> 29);
	return x;
}

process body helper()
{
	long sum = 0;

	for (;;)
		select {
			accept add(n) sum += n;
		or
			accept compute(steps) sum = compute(steps);
		or
			accept total() treturn sum;
		or
			terminate;
		}
}

static void stream(process helper h)
{
	long before = h.total(), start = bp_now();

	for (int i = 0; i < SENDS; i++)
		h.add(1);
	check(h.total() == before + SENDS);
	report("Asynchronous call", start, SENDS);
}

/* Prints how much faster two halves are side by side than one after the other. */
static void share(process helper h, long steps)
{
	long start = bp_now(), alone = compute(steps);

	check(compute(steps) == alone);
	long middle = bp_now();
	h.compute(steps);
	check(compute(steps) == alone && h.total() == alone);
	printf("%f Gain\n", (double)(middle - start) / (bp_now() - middle));
}

int main(int argc, char **argv)
{
	process counter c = create counter() processor(1);
	process helper h = create helper() processor(1);

	for (int round = 0; round < ROUNDS; round++)
		if (argc > 1) {
			share(h, atol(argv[1]));
		} else {
			call_often("Transaction", c, CALLS);
			stream(h);
		}
}
