/* A program that asks for no features may have its own functions, variables and types by POSIX's names.
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: with parts/own_getline.c */
#define dprintf(text) puts(text)
#include <stdio.h>

typedef int ssize_t;
typedef unsigned off_t;

int pipe, poll[2];
static void flockfile(const char *path) { printf("%s ", path); }
int dup(int n) { return 2 * n; }
int getdelim();

int main(void)
{
	char line[8];
	ssize_t length = getline(line, sizeof line);

	flockfile(line);
	printf("%d %d %d\n", length, getdelim(','), dup(pipe + poll[1] + 2));
	dprintf("end");
}
