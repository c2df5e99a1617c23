#include <stdio.h>

process spec doubler() { trans int twice(int n); };

int calls;

process body doubler() {
	for (;;)
		select {
			accept twice(n) {
				calls++;
				treturn 2 * n;
			}
		or
			terminate;
		}
}

int main(int argc, char **argv) {
	process doubler d = create doubler() processor(1);
	for (int n; scanf("%d", &n) == 1;)
		printf("%d\n", d.twice(n));
	return argc - 1;
}
