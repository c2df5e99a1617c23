/* Every construct, in code that is itself faultless from C89 to C23 and in C++. */
#include <microkernel.h>
#include <stddef.h>

pragma sequent;
process spec later;
process spec idle();
process spec base(int unused, const char *name) { trans int get(), ask(int, double); trans void put(int); trans async ping(); };
process spec derived is new base;
process spec later(process base);

process body idle() { terminate; }
process body later(process base b) {}

process body base(unused, name)
{
	pragma inline_accepts;
	int level = 0;

	accept put(ignored);
	accept ask(int n, x) suchthat (n > 0) by (x) treturn n;
	for (;;)
		select {
			(level > 0): accept get() { treturn level; }
		or	(level < 9): accept put(n) by (-n) level += n;
		or	accept ping();
		or	(level == 3): delay 1; level--;
		or	(level == 4): immediate level++;
		or	terminate;
		}
}

static int worker(char letter, double real, float small) { return letter + (int)(real + small); }

#ifdef __cplusplus
struct counter {
	sync int done;
	int n;
	atomic void add(int k) { n += k; }
	void start() { spawn add(1); par { add(2); done = 1; } parfor (int i = 0; i < done; i++) add(i); }
};
#elif defined __STDC_VERSION__ && __STDC_VERSION__ > 201710L && __GNUC__ >= 14
enum small : unsigned char { one = 1 };
process spec modern(bool) { trans bool get(enum small), plain(); };
alignas(16) static thread_local process modern mine;

bool use(void)
{
	auto p = create modern(true);
	typeof_unqual(p) q = mine = p;
	trans bool (*plain)() = mine.plain;
	return q.get(one) && plain();
}
#endif

int main(void)
{
	process base b = create derived(1, "name") priority(1) processor(0);
	trans int (*get)(void) = b.get;
	medium m = newmedium();

	talk(&m, emit(worker, 1000, 'a', 1.5, 2.5f));
	select { delay 0; }
	b.ping();
	c_associate(1, b.ping);
	within 1 ? b.put(1) : (void)0;
	return (within 1 ? get() : 0) + get() + c_transcount(b.get) + c_transcount(b, put) + (b == create derived(2, NULL));
}
