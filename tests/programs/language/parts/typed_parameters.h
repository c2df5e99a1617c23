#include <stddef.h>
#include <stdio.h>

typedef unsigned int amount;
struct pair { int a, b; };

process spec bell() { trans async ring(int); };
process spec till(int, const char *, int *, int (*)(int))
{
	trans void add(unsigned), note(struct pair, trans void (*)(int)), step(int), store(int);
	trans long total();
};

process body bell() { accept ring(int times) printf("ring %d\n", times); }

process spec old(int, char *);
process body old(n, s) char *s; int n; { printf("%s %d\n", s, n); }

static int twice(int n) { return 2 * n; }

process body till(const int start, const char name[], int *volatile out, int scale(int))
{
	long sum = start;
	int steps = 0;

	accept add(amount n) sum += scale((int)n);
	accept add(n) suchthat (n > 1) by (n) sum += n;
	accept add(n) by (long) n if (n) sum += 100; else sum = 0;
	accept add(n) by (size_t) n;
	accept add(n) suchthat (n > 0) && (n < 9) by -n while (n--) sum += 1000;
	accept step(n) by (n) ++steps;
	accept store(n) by (n) *out = n;
	accept note(struct pair p, trans void (*answer)(int)) by (p.a) (void)answer(p.a + p.b);
	for (;;)
		select {
			accept total() treturn sum + steps;
			puts(name);
		or	terminate;
		}
}

int main(void)
{
	static char text[] = "old style";
	static int stored;
	struct pair p = {3, 4};
	process till t;
	process bell b;

	create old(2, text);
	c_wait();
	t = create till(1, "counted", &stored, twice);
	b = create bell();
	t.add(5), t.add(2), t.add(1), t.add(7), t.add(3), t.step(0), t.store(6);
	t.note(p, b.ring);
	while (c_valid(b))
		delay 0.001;
	return t.total() != 3114 || stored != 6;
}
