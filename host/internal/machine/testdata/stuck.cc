/* Deadlocks with a process in each kind of wait, for the fuzz targets to damage. */
#include <channels.h>
#include <microkernel.h>

struct node { struct node *next; enum { RED, BLACK } colour; union { int whole; float part; } value[2]; } root = { &root };
static bp_lock lock;
static bp_event event;
static int semaphore;

process spec server() { trans int ask(int), ignored(); async trans tell(struct node); };
process spec waiter(int way, process server);

process body server()
{
	accept ask(n) { bp_event_wait(&event, 0, BP_FOREVER); treturn n; }
}

process body waiter(way, s)
{
	switch (way) {
	case 0: bp_lock_get(&lock, BP_FOREVER); break;
	case 1: p(&semaphore); break;
	case 2: bp_receive(bp_channel_new()); break;
	case 3: s.ask(1); break;
	case 4: s.tell(root); s.ignored(); break;
	}
}

int main(void)
{
	process server s = create server();
	bp_lock_get(&lock, 0);
	for (int way = 0; way < 5; way++)
		create waiter(way, s) priority(way);
	c_wait();
}
