/* Masters wait for their dependents, and each decides on terminate for itself. */
#include <ada.h>
#include <assert.h>
#include <stdio.h>

static const char oops[] = "oops";
static _Atomic int done, stop;

process spec counter() { trans int next(); };
process body counter() {
	ADA_TASK
		int n = 0;
	ADA_BEGIN
		for (;;)
			select {
				accept next() { treturn ++n; }
			or	terminate;
			}
	ADA_END
}

process spec client(process counter c, int *last);
process body client(c, last) {
	ADA_TASK ADA_BEGIN
		for (int i = 0; i < 100; i++)
			*last = c.next();
		done++;
	ADA_END
}

/* Has dependents of its own, and then either offers to terminate or completes. */
process spec owner(int offers, int *last) { trans process counter inner(); };
process body owner(offers, last) {
	ADA_TASK
		process counter c = ada_new(create counter());
	ADA_BEGIN
		accept inner() { treturn c; }
		ada_new(create client(c, last));
		if (offers)
			select { accept inner() treturn c; or terminate; }
	ADA_END
}

process spec spinner();
process body spinner() { while (!stop); }

static int leave_by(int way)
{
	int last = 0;
	done = 0;
	for (;;) {
		ADA_DECLARE
			process counter c = ada_new(create counter());
			ada_new(create client(c, &last));
		ADA_BEGIN
			if (way == 0)
				break;
			if (way == 1)
				goto out;
			if (way == 2)
				return 0;
			ada_raise(oops);
		ADA_END
	}
out:
	return last;
}

int main(void)
{
	process counter outer, inner;
	process owner o;
	int last = 0;

	/* It is never at a terminate, and never lets its SBC idle. */
	create spinner() processor(0) priority(-1);
	ADA_DECLARE
		outer = ada_new(create counter());
	ADA_BEGIN
		ADA_DECLARE
			inner = ada_new(create counter());
			ada_new(create client(inner, &last));
		ADA_BEGIN
		ADA_END
		printf("inner: %d calls, terminated %d; outer: callable %d\n", last, ada_terminated(inner), ada_callable(outer));
		assert(outer.next() == 1);
	ADA_END
	printf("outer: terminated %d\n", ada_terminated(outer));
	stop = 1;

	for (int offers = 0; offers < 2; offers++) {
		ADA_DECLARE
			o = ada_new(create owner(offers, &last));
		ADA_BEGIN
			last = 0;
			inner = o.inner();
		ADA_END
		printf("indirect: %d calls, terminated %d %d\n", last, ada_terminated(o), ada_terminated(inner));
	}

	for (int way = 0; way < 4; way++) {
		ADA_DECLARE ADA_BEGIN
			int calls = leave_by(way);
			printf("way %d: %d, done %d\n", way, calls, done);
		ADA_EXCEPTION(e)
			printf("%s: done %d\n", e, done);
		ADA_END
	}
}
