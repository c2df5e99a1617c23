// Concurrent C++ across machines. A machine that is used has its own globals, and one that is not runs no constructor.
// backplane: machines 3
// backplane: sbcs 1
#include <backplane.h>
#include <stdio.h>

struct Announcer {
	int machine = bp_sbc();
	Announcer() { printf("machine %d constructs\n", machine); }
} announcer;

struct Point {
	int x, y;
	int sum() const { return x + y; }
};

process spec shape(Point origin)
{
	trans Point move(Point by);
	async trans reset();
	trans int machine();
};

process spec square is new shape;

process body square(origin)
{
	for (;;)
		select {
			accept move(by) treturn origin = Point{origin.x + by.x, origin.y + by.y};
		or
			accept reset() origin = Point{0, 0};
		or
			accept machine() treturn announcer.machine;
		or
			terminate;
		}
}

int main()
{
	process square q = create square(Point{1, 2}) processor(2);
	process shape s = q;

	printf("%d\n", s.move(Point{10, 20}).sum());
	s.reset();
	printf("%d on machine %d\n", s.move(Point{3, 4}).sum(), q.machine());
}
