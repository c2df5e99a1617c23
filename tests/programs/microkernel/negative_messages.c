/* A message that is given as a negative int is read as a negative long. */
#include <assert.h>
#include <microkernel.h>

static int echo(void)
{
	for (int i = 0, sender; i < 2; i++) {
		long message = thoth_receive(&sender);

		if (message == -5)
			thoth_reply(sender, -6);
		else
			thoth_reply(sender, message + 1);
	}
	return 0;
}

int main(void)
{
	medium m = newmedium();
	int server = thoth_create(echo, 1000);

	talk(m, -1);
	assert(listen(m) == -1);
	assert(thoth_send(server, -5) == -6);
	assert(thoth_send(server, 5000000000L) == 5000000001L);
}
