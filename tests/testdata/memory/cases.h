/*
 * A program of many cases, of which its argument chooses one. A case that is a mistake ends with a line that
 * has the mistake and, as a comment, the finding. Those of a RARE_CASE are run only by make soak.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *chosen;
static int ran;

#define CASE(name) if (strcmp(chosen, #name) == 0 && ++ran)
#define RARE_CASE CASE

static void cases(void);

int main(int argc, char **argv)
{
	chosen = argv[argc - 1];
	cases();
	return !ran;
}

/* These keep the compiler from knowing a value, or from dropping one. */
static volatile long sink;

static __attribute__((noipa, unused)) int hide(int n)
{
	return n;
}

static __attribute__((noipa, unused)) char *block(int size)
{
	return (char *)memset(malloc(size), 'x', size); /* allocated here */
}

static __attribute__((noipa, unused)) char *freed(char *p)
{
	free(p); /* freed here */
	return p;
}

static __attribute__((noipa, unused)) char *string(const char *text)
{
	return strcpy(block(strlen(text) + 1), text);
}
