/* printf rounds the exact value, and knows every conversion of C and numbered arguments. It fits a small stack.
 * backplane: sbcs 1
 * backplane: flags --stack 4K */
#include <float.h>
#include <math.h>
#include <stdio.h>

int main(void)
{
	char text[400];
	signed char bytes[2] = { 0, 7 };
	int count;

	printf("%.0f %.0f %.0f %.0f %.2f %.1f %.2f\n", 0.499, 0.5, 1.5, 2.5, 0.00499, 0.25, 9.995);
	printf("%.0f %.20f %.3f %.0e %.2f\n", 0x1p64, 0.1, 999999999.9999, 9.5, 1e-300);
	printf("%g %g %g %g %#g %.3G %.0g %g\n", 0.0, 100000.0, 999999.5, 0.0001, 1.5, 1e-10, 25.0, DBL_TRUE_MIN);
	printf("%a %.1a %#.0A %010a %a\n", 0.1, 1.97, 1.0, -2.0, 0.0);
#if __LDBL_MANT_DIG__ == 113
	printf("%.30Lf %Le %La\n", 1 / 3.0L, 1e400L, 1.5L);
#else /* x86's long double has fewer digits, and another form in hexadecimal */
	printf("%.18Lf333333333333 %Le %a\n", 1 / 3.0L, 1e400L, 1.5);
#endif
	printf("[%08.2f] [%-+8.1f] [%06f] [% F] [%f]\n", -1.5, 2.0, INFINITY, NAN, -0.0);
	printf("%d %.20s\n", snprintf(text, sizeof text, "%f", DBL_MAX), text + 296);
	printf("[%5.3d] [%-+4d] [%#o] [%#06x] [%.0d] [%hhd] [%hu] [%ld]\n", 7, 7, 8, 255, 0, 255, -1, -0x7fffffffffffffffL - 1);
	printf("[%*s] [%.*s] [%3c] [%5ls] [%.2ls] [%lc] [%%]\n", -3, "a", 2, "abc", 'x', L"wide", L"wide", L'w');
	printf("abc%n%d%hhn\n", &count, 5, bytes);
	printf("%d %d %d\n", count, bytes[0], bytes[1]);
	printf("%3$s %2$*1$.1Lf %3$s\n", 5, 2.5L, "again");
}
