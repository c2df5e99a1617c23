/* A program of 1988: no header, no prototype, and its own medium, talk and listen.
 * Without a guard it must lose updates.
 * backplane: board virt
 * backplane: sbcs 1,4
 * backplane: flags --slice 100us --seed 7
 */
typedef struct { int vacant, filled, slot; } box, *medium;

main()
{
	int sum = 0;
	box b;
	int a = emit(add, 1000, &sum);
	int c = emit(add, 1000, &sum);
	absorb(a);
	absorb(c);
	printf("lost some: %d\n", sum >= 2 && sum < 20000);

	b.vacant = 1, b.filled = 0;
	a = emit(talk, 1000, &b, -5);
	printf("heard %d\n", listen(&b));
	absorb(a);
}

add(to) int *to; { int k; for (k = 0; k < 10000; ++k) *to = *to + 1; }
talk(m, x) medium m; { p(&m->vacant); m->slot = x; v(&m->filled); }
listen(m) medium m; { p(&m->filled); return m->slot; }

/* It races on purpose, and includes no header that could mark that.
 * backplane: flags --check=false */
