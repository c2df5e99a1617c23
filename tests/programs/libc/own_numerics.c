/* A program's own function or variable wins over a replacement of picolibc's, and leaves the others right.
 * backplane: sbcs 1 */
#include <stdio.h>

#pragma GCC diagnostic ignored "-Wbuiltin-declaration-mismatch"

double tgamma(double), strtod(const char *, char **);
float powf(float, float);

int gamma = 1, timezone = 2;

int ceil(int n)
{
	return n + 3;
}

int atof(void)
{
	return 4;
}

int erf(void)
{
	return 5;
}

int main(void)
{
	volatile double x = 5;

	printf("%d %d %d %d %d\n", gamma, timezone, ceil(0), atof(), erf());
	printf("%a %g %g\n", tgamma(x), strtod("0x1.8", NULL), powf(x, x));
	return 0;
}
