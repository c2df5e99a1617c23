/* Ten thousand processes live at once, and each has a rendezvous.
 * backplane: board unix
 * backplane: sbcs 1,4
 */
#include "check.h"

enum { CROWD = 10000 };

process spec member(int number) {
	trans int ask();
};

process body member(number) {
	accept ask() { treturn number; }
}

int main(void)
{
	static process member crowd[CROWD];

	for (int i = 0; i < CROWD; i++)
		crowd[i] = create member(i);
	for (int i = 0; i < CROWD; i++)
		assert(crowd[i].ask() == i);
}
