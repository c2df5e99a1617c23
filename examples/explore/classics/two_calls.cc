/* An atomicity violation with no shared memory: a seat is looked up by one transaction, and booked by another. */
#include <assert.h>

process spec office() {
	trans int bookings();
	trans void book();
};
process spec customer(process office o);

process body office() {
	int booked = 0;

	for (;;)
		select {
			accept bookings() { treturn booked; }
		or	accept book() { assert(++booked == 1); }
		or	terminate;
		}
}

process body customer(o) {
	if (o.bookings() == 0)
		o.book();
}

int main(void)
{
	process office o = create office();

	create customer(o);
	create customer(o);
}
