/* What the headers of picolibc 1.8 made an object refer to is there with any later picolibc.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: env TZ=EST5EDT */
#include <ctype.h>
#include <stdio.h>
#include <time.h>

extern const unsigned char old_table[] __asm__("_ctype_");
extern char *old_tzname[2] __asm__("_tzname");
extern long old_timezone __asm__("_timezone");
extern int old_daylight __asm__("_daylight");

int main(void)
{
	for (int c = EOF; c <= 255; c++) {
		int bits = !!(isupper)(c) | !!(islower)(c) << 1 | !!(isdigit)(c) << 2 | !!(isspace)(c) << 3 | !!(ispunct)(c) << 4 |
			   !!(iscntrl)(c) << 5 | ((isxdigit)(c) && !(isdigit)(c)) << 6 | (c == ' ') << 7;
		if (old_table[c + 1] != bits)
			printf("%d is %#x\n", c, old_table[c + 1]);
	}
	tzset();
	printf("%s %s %ld %d\n", old_tzname[0], old_tzname[1], old_timezone, old_daylight);
}
