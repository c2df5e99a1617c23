/*
 * Counts primes with a worker on every SBC of every machine. The workers share no memory:
 * each asks the dealer for a range, and hands in its count when it asks for the next.
 *
 * backplane: machines 3
 * backplane: sbcs 2
 */
#include <backplane.h>
#include <stdio.h>

enum { LIMIT = 200000, RANGE = 5000 };

struct range {
	int from, to;
};

process spec dealer(int workers) { trans struct range next(int found); };
process spec worker(process dealer d);

process body dealer(workers)
{
	int from = 0, total = 0;

	while (workers > 0)
		accept next(found)
		{
			total += found;
			if (from == LIMIT) {
				workers--;
				treturn (struct range){ 0, 0 };
			}
			from += RANGE;
			treturn (struct range){ from - RANGE, from };
		}
	printf("%d primes below %d\n", total, LIMIT);
}

static int is_prime(int n)
{
	for (int divisor = 2; divisor * divisor <= n; divisor++)
		if (n % divisor == 0)
			return 0;
	return n > 1;
}

process body worker(d)
{
	struct range r;

	for (int found = 0; (r = d.next(found)).to != 0;)
		for (found = 0; r.from < r.to; r.from++)
			found += is_prime(r.from);
}

int main(void)
{
	process dealer d = create dealer(bp_sbcs());

	for (int sbc = 0; sbc < bp_sbcs(); sbc++)
		create worker(d) processor(sbc);
}
