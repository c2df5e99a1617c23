/* Arguments, results and places of emit and rcall. */
#include <assert.h>
#include <microkernel.h>
#include <stdio.h>

int gate; BP_RACY int turn, wants[2], shared;

main()
{
	int emit(), absorb(), rcall();
	int last = bp_sbcs() - 1, pid, other, n;
	long wide = 0;
	double real = 0;
	medium m = newmedium();

	printf("%d %d\n", absorb(emit(negate, 1000, 7)), rcall(last, negate, 1, -8));
	printf("%d\n", rcall(last, weigh, 20, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20));
	printf("%d\n", absorb(emit(weigh, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20)));
	absorb(emit(mixed, 1000, 1.5, &wide, 1L << 40, 0.25, &real));
	printf("%ld %g\n", wide, real);
	assert(absorb(emit(deep, 200000)) == 3);

	assert(absorb(emit(bp_sbc, 1000)) == 0);
	assert(absorb(rcall(last, emit, 2, bp_sbc, 1000)) == last);
	assert(rcall(bp_sbcs(), bp_sbc, 0) == 0);
	printf("%d\n", rcall(1, descend, 1, 50));

	/* A remote call that blocks holds up no other. */
	pid = emit(rcall, 1000, last, p, 1, &gate);
	bp_sleep(1000000);
	rcall(last, v, 1, &gate);
	absorb(pid);

	talk(m, &wide);
	assert((long *)listen(m) == &wide);

	/* Plain variables are enough for a protocol that spins. */
	pid = emit(peterson, 1000, 0);
	other = emit(peterson, 1000, 1);
	absorb(pid), absorb(other);
	printf("%d\n", shared);

	/* More than there are task slots, or entries for pids. */
	for (n = 0; n < 70000; n++)
		assert(absorb(emit(negate, 1000, n)) == -n);
}

negate(x) { return -x; }

weigh(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t)
{
	return a + 2*b + 3*c + 4*d + 5*e + 6*f + 7*g + 8*h + 9*i + 10*j + 11*k + 12*l + 13*m + 14*n + 15*o + 16*p + 17*q + 18*r + 19*s + 20*t;
}

void mixed(double x, long *wide, long value, double y, double *real) { *wide = value, *real = x + y; }

deep() { char frame[200000]; frame[0] = 1, frame[199999] = 2; return frame[0] + frame[199999]; }

descend(n) { return n ? n + rcall(bp_sbc() + 1, descend, 1, n - 1) : 0; }

peterson(me)
{
	int n, seen;

	for (n = 0; n < 3; n++) {
		wants[me] = 1, turn = !me;
		while (wants[!me] && turn != me)
			;
		seen = shared;
		bp_yield();
		shared = seen + 1;
		wants[me] = 0;
	}
}
