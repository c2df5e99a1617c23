/* Functions that return their values in each of the ways that the calling convention has. */
struct pair { int a; long b; };
struct mixed { char tag; float f; };
struct floats { float v[2]; };
struct big { long v[3]; };
union either { double d; };

int factorial(int n)
{
	if (n <= 1)
		return 1;
	int rest = factorial(n - 1);
	return n * rest;
}

double half(double x) { return x / 2; }
struct pair pair(void) { return (struct pair){-1, 2}; }
struct mixed mixed(void) { return (struct mixed){'m', 1.5f}; }
struct floats floats(void) { return (struct floats){{0.25f, 4}}; }
struct big big(void) { return (struct big){{1, 2, 3}}; }
union either either(void) { return (union either){8.5}; }
long double quad(void) { return -0.75L; }
void nothing(void) {}

int main(void)
{
	int total = factorial(3);
	total += factorial(4);
	total += half(5) + pair().a + mixed().f + floats().v[1] + big().v[0] + either().d + quad();
	nothing();
	for (int i = 0; i < 20; i++)
		total += i;
	return total == 0;
}
