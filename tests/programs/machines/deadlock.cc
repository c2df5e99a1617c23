/* A cycle of calls through three machines.
 * backplane: machines 3
 * backplane: sbcs 2
 * backplane: status 121
 * backplane: stderr \Abackplane: deadlock
 * backplane: stderr ^  knot \(pid \d+, machine 1\) on SBC 3 waits for knot \(pid \d+, machine 2\) to accept its call of pull\n    at deadlock.cc:22 in .*: next.pull\(\);
 * backplane: stderr ^  main \(pid 1, machine 0\) on SBC 0 waits in c_wait for knot \(pid \d+, machine 2\), knot \(pid \d+, machine 1\), knot \(pid \d+, machine 0\)
 * backplane: stderr ^  a cycle: knot \(pid \d+, machine 2\) -> knot \(pid \d+, machine 0\) -> knot \(pid \d+, machine 1\) -> knot \(pid \d+, machine 2\)\n\z */

process spec knot()
{
	trans void tie(process knot next);
	trans void pull(void);
};

process body knot()
{
	process knot next;

	accept tie(n)
		next = n;
	next.pull();
	accept pull();
}

int main(void)
{
	process knot knots[3];

	for (int i = 0; i < 3; i++)
		knots[i] = create knot() processor(2 * i + 1);
	for (int i = 0; i < 3; i++)
		knots[i].tie(knots[(i + 1) % 3]);
	c_wait();
}
