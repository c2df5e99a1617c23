/* A program may supply what the first release's headers lacked, whichever features it asks for.
 * backplane: board virt
 * backplane: sbcs 1 */
#define _GNU_SOURCE
#include <stdio.h>
#if defined offsetof && __PICOLIBC_MINOR__ == 8 && __PICOLIBC_PATCHLEVEL__ == 0
#error "<stdio.h> brings in all of <stddef.h>, which picolibc's own did not"
#endif
#include <time.h>

extern int fsetpos(FILE *, fpos_t *);

int getline(char *line, int size) { return snprintf(line, size, "own"); }
static long getdelim(char **line, size_t *size, int delimiter, FILE *f) { return 4; }
static void dprintf(const char *message) { puts(message); }
static int timespec_get(struct timespec *now, int base) { return 5; }

int main(void)
{
	char line[8];

	printf("%d %ld %d\n", getline(line, sizeof line), getdelim(NULL, NULL, 0, stdin), timespec_get(NULL, 0));
	dprintf(line);
	clearerror(stdin);
}
