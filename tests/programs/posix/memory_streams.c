/* open_memstream and fmemopen.
 * backplane: board virt
 * backplane: sbcs 1 */
#define _POSIX_C_SOURCE 200809L
#include "check.h"
#include <string.h>

int main(void)
{
	char *text, fixed[8];
	size_t length;
	FILE *f = open_memstream(&text, &length);

	EQUAL(fprintf(f, "%d apples", 12), 9);
	OK(fflush(f));
	CHECK(length == 9 && strcmp(text, "12 apples") == 0);
	OK(fseek(f, 2, SEEK_SET));
	OK(fclose(f));
	EQUAL(length, 2);
	free(text);

	f = fmemopen(fixed, sizeof fixed, "w+");
	CHECK(fputs("pear", f) >= 0);
	FAILS(fseek(f, sizeof fixed + 1, SEEK_SET), EINVAL);
	rewind(f);
	EQUAL(getc(f), 'p');
	OK(fclose(f));
}
