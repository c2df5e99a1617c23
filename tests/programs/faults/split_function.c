/* gcc splits each function here into its first test and the rest. Each call is still one frame.
 * backplane: status 122
 * backplane: sbcs 1
 * backplane: stderr \A.*\n.*:16 in store: .*\n.*:25 in descend: .*\n.*:26 in descend: .*\n.*:33 in main: .*\n\z */
#include <stdio.h>

int *volatile nowhere;

/* The rest of this one is inlined again. */
void store(int n)
{
	if (n < 2)
		return;
	for (int i = 0; i < n; i++) {
		printf("%.0d%.0d", i, 0 * n), fflush(stdout);
		nowhere[i] = i;
	}
}

static void descend(int n, void (*last)(int))
{
	if (n < 2)
		return;
	for (int i = 0; i < n; i++) {
		if (n == 2) last(n);
		descend(n - 1, last);
		printf("%d %d", i, n), puts("a"), puts("b"), puts("c"), printf("%d", n + i), puts("d"), puts("e");
	}
}

int main(int argc, char **argv)
{
	descend(argc + 2, argc > 5 ? NULL : store);
	descend(argc + 3, NULL);
	descend(argc, NULL);
}
