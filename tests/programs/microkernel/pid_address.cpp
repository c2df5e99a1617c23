/* backplane: status 122
 * backplane: stderr thoth_reply takes a pid, not its address
 */
#include <microkernel.h>

int main()
{
	medium m = newmedium();
	int pid = thoth_self();

	talk(&m, 5);
	if (listen(m) == 5)
		thoth_reply(&pid, 1);
}
