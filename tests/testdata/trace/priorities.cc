/*
 * A process of high priority waits for one of low priority in several ways, and each time a hog of middle
 * priority becomes ready on the latter's SBC. Only the calls are inversions, and an argument mends those.
 */
#include <backplane.h>
#include <stdio.h>
#include <unistd.h>

process spec hog();
process spec bus() { trans void read(); };
process spec relay(process bus b) { trans void pass(); };
process spec control(process bus b, process relay r);
process spec locker();
process spec holder();

static bp_lock door;

static long nothing(void *unused)
{
	return 0;
}

static long start_hog(void *unused)
{
	create hog() priority(5) processor(bp_sbc());
	return 0;
}

process body hog()
{
	for (long end = bp_now() + 3000000; bp_now() < end;)
		;
}

process body bus()
{
	for (;;)
		select {
			accept read() {
				bp_join(bp_spawn(nothing, 0, 0, 20)); /* after this, a caller on SBC 0 has surely begun to wait */
				start_hog(0);
			}
		or	terminate;
		}
}

process body relay(b)
{
	accept pass() { b.read(); }
}

process body control(b, r)
{
	if (r == c_nullpid)
		b.read(); /* direct */
	else
		r.pass(); /* along a chain */
	bp_join(bp_spawn(start_hog, 0, bp_sbc(), 1));
}

process body locker()
{
	bp_lock_get(&door, BP_FOREVER); /* inherited */
	bp_lock_release(&door);
}

process body holder()
{
	bp_lock_get(&door, BP_FOREVER);
	create locker() priority(10) processor(bp_sbc());
	start_hog(0);
	bp_mark("%d <b>doors</b>", 1);
	bp_lock_release(&door);
	printf("released %s\n", "it");
	for (const char *c = "\xc3\xa9\x1b\n"; *c; c++)
		putchar(*c);
	if (write(2, "done\n", 5) == 5)
		delay 0.001; /* the last */
}

static void await(process control p)
{
	while (c_active(p))
		delay 0.001;
}

int main(int argc, char **argv)
{
	int sbc = bp_sbcs() - 1, server = argc > 1 ? 10 : 1;
	process bus b = create bus() priority(server) processor(sbc);

	await(create control(b, c_nullpid) priority(10) processor(0));
	await(create control(b, create relay(b) priority(server) processor(sbc)) priority(9) processor(0));
	create holder() priority(1) processor(sbc);
}
