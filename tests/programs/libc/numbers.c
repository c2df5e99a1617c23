/* Reading and rounding numbers, where the host's glibc is no guide or a program uses only a few functions. It fits a small stack.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: flags --stack 4K */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
	static char digits[2000];
	volatile double x = 3000000.5;
	const char *text = "0xg";
	char *end, *word, letters[4];
	long double wide;
	double d;
	int n;

	printf("%.1f %.1f\n", ceil(x), floor(-x));
	strtod(text, &end);
	printf("%g %g, used %d\n", strtod("0x1.8", NULL), strtod("00x2", NULL), (int)(end - text));

	/* A tie, and then a digit far behind that breaks it. */
	memset(strcpy(digits, "9007199254740993.") + 17, '0', 1900);
	printf("%.0f", atof(digits));
	printf(" %.0f\n", atof(strcat(digits, "1")));
	printf("%a\n", strtod("0x3ac48.000000001p-1078", NULL));
	sscanf("0.1", "%Lf", &wide);
	printf("%La\n", wide);

	/* What only begins a field does not match. */
	printf("%d", sscanf("100ergs", "%lf", &d));
	printf(" %d", sscanf("infinite", "%lf", &d));
	printf(" %d", sscanf("0xg", "%x", &n));
	printf(" %d\n", sscanf("ab", "%3c", letters));

	if (sscanf(digits, "%ms", &word) == 1)
		printf("%zu %d\n", strlen(word), strcmp(word, digits));
	return 0;
}
