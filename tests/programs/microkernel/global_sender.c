/* thoth_receive may name the sender in a global or on the heap, whose addresses are as small as a pid. */
#include <microkernel.h>
#include <stdio.h>
#include <stdlib.h>

static int global;

static int client(int server)
{
	return thoth_send(server, thoth_send(server, 5L));
}

static void serve(int *sender)
{
	long message = thoth_receive(sender);

	thoth_reply(*sender, message + 1);
}

int main(void)
{
	int pid = thoth_create(client, 4096, thoth_self());

	serve(&global);
	serve(malloc(sizeof(int)));
	printf("%d\n", absorb(pid));
	return 0;
}
