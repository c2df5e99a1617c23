#include <stdio.h>

process spec gauge(int level) { trans int read(); trans async nudge(int); trans process gauge self(); };
process spec dial is new gauge;
process spec knob is new dial;
process spec lamp is new gauge;
process spec reader(process gauge) { trans int swap(process gauge); trans process gauge make(); };

process body gauge(level)
{
	for (;;)
		select {
			accept read() { treturn level; }
		or	accept nudge(n) { level += n; }
		or	accept self() { c_mypid().nudge(100); treturn c_mypid(); }
		or	terminate;
		}
}

process body lamp(level)
{
	for (;;)
		select {
			accept read() { treturn -level; }
		or	terminate;
		}
}

process body reader(first)
{
	accept swap(second) { treturn first.read() * 10 + second.read(); }
	accept make() { treturn create knob(9); }
}

struct panel { int size; process gauge gauges[2]; process dial dial; };

static process gauge widen(process knob k) { return k; }
static int level_of(process gauge g) { return g.read(); }

int main(void)
{
	process dial d = create dial(1);
	process knob k = create knob(2);
	process lamp l = create lamp(3);
	process reader r = create reader(d);
	process gauge g = k, h;
	process anytype any = k;
	struct panel panel = {2, {d, l}, k};
	int (*by_pointer)(process gauge) = level_of;
	trans int (*read)(void) = g.read;

	printf("arguments %d %d %d\n", r.swap(k), level_of(l), by_pointer(d));
	printf("results %d %d\n", r.make().read(), widen(k).read());
	printf("members %d %d %d\n", panel.gauges[0].read(), panel.gauges[1].read(), panel.dial.read());
	printf("compared %d %d %d %d\n", g == k, d == g, k != d, l == k);
	printf("chosen %d %d\n", (panel.size ? d : g).read(), (panel.size ? g : d).read());
	h = d = k;
	printf("assigned %d %d\n", h.read(), d.read());
	h = any;
	h.nudge(5);
	printf("anytype %d", h.read());
	printf(" %d\n", c_transcount(any, nudge));
	printf("timed %d, pointer %d\n", within 60 ? h.read() : -1, read());
	h = within 60 ? k.self() : d;
	printf("itself %d\n", h.read());
	return 0;
}
