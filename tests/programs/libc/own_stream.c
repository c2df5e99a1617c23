/* A FILE that a program makes from functions of its own, and on_exit.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: status 4 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

static int shout(char c, FILE *f) { return putchar(toupper(c)); }

static int dictate(FILE *f)
{
	static const char *next = "12 words\n";

	return *next ? *next++ : _FDEV_EOF;
}

static FILE loud = FDEV_SETUP_STREAM(shout, NULL, NULL, _FDEV_SETUP_WRITE);

static void farewell(int status, void *word) { fprintf(&loud, "%s %d\n", (char *)word, status); }

int main(void)
{
	FILE *in = fdevopen(NULL, dictate, NULL);
	char line[20];
	int n;

	if (fscanf(in, "%d", &n) != 1 || !fgets(line, sizeof line, in) || getc(in) != EOF || !feof(in) || fclose(in) != 0)
		return 1;
	fprintf(&loud, "%d%s", n, line);
	on_exit(farewell, "status");
	return 4;
}
