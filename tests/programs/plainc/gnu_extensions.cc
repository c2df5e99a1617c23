/* GNU C and C17 pass through. */
#include <complex.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdio.h>

#define MAX(a, b) ({ __typeof__(a) x_ = (a), y_ = (b); x_ > y_ ? x_ : y_; })
#define KIND(x) _Generic((x), int: "int", double: "double", default: "other")

#pragma pack(push, 1)
struct packed { char c; int i; };
#pragma pack(pop)
struct flexible { unsigned a : 3, : 2, b : 4; union { int n; float f; }; char rest[]; } __attribute__((aligned(16)));
_Static_assert(sizeof(struct packed) == 5, "the pragma is kept");
static int (*(*choose(void))[2])(int);
extern int renamed(int) __asm__("twice");
int twice(int n) { return 2 * n; }
static jmp_buf back;

static int (*(*choose(void))[2])(int)
{
	static int (*table[2])(int) = { [0 ... 1] = twice };
	return &table;
}

static int sum(int n, ...)
{
	va_list ap;
	int total = 0;
	va_start(ap, n);
	while (n--)
		total += va_arg(ap, int);
	va_end(ap);
	return total;
}

static void trace(int *n) { printf("cleanup %d\n", *n); }
static int corner(int n, int m[n][n]) { return m[n - 1][n - 1]; }

int main(void)
{
	__label__ done;
	int n = 3, m[n][n], café = 0x1p2, digraph<:2:> = <% 1, 2 %>;
	int nested(int k) { return k + n; }
	static void *jump[] = { &&done };
	_Atomic(int) counter = 0;
	double complex z = 1 + 2 * I;

	m[2][2] = 8;
	atomic_fetch_add(&counter, 2);
	printf("%d %s %s %d\n", MAX(1, n), KIND(1.0), KIND('a'), corner(n, m));
	printf("%d %d %d %d\n", sum(3, 1, 2, 3), nested(1), (*choose())[1](4), renamed(5));
	printf("%zu %d %g %d %d\n", offsetof(struct flexible, rest), counter, __imag__ z, café ?: 1, digraph[1]);
	printf("%s|%c|%s\n", "accept x() { \" /* }", '}', R"x(select { ")x");
#ifdef __x86_64__
	__asm__ volatile("inc %0" : "+r"(n));
#else
	__asm__ volatile("addi %0, %1, 1" : "=r"(n) : "r"(n));
#endif
	switch (n) {
	case 1 ... 3:
		puts("low");
		__attribute__((fallthrough));
	default: {
		int kept __attribute__((cleanup(trace))) = n - -1;
	}
	}
	if (!setjmp(back))
		longjmp(back, 1);
	goto *jump[0];
	puts("skipped");
done:
	printf("%s %d\n", __func__, __LINE__ > 0);
}
