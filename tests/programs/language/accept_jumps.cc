/*
 * Every jump out of an accept completes the call; one within it does not.
 * backplane: stderr warning: the accept of 'go' can end here without a treturn
 */
#include <stdio.h>

process spec jumper() { trans int go(); };

process body jumper()
{
	do
		accept go() { break; }
	while (0);
	do
		accept go() { continue; }
	while (0);
	accept go() { goto next; }
next:
	accept go() {
		int n = 0;
	again:
		if (++n < 3)
			goto again;
		for (;;)
			break;
		switch (n) {
		case 3:
			treturn n;
		}
	}
	accept go() { int n = ({ if (1) treturn 4; 0; }); treturn n; }
	accept go() { return; }
}

int main(void)
{
	process jumper j = create jumper();
	for (int i = 0; i < 6; i++)
		printf("%d\n", j.go());
}
