/* Bus addresses, as in <bp/devices.h>. */
#include "runtime.h"

_Static_assert(BP_DISK_IRQ == __BP_DISK_IRQ && BP_SERIAL_IRQ == __BP_SERIAL_IRQ, "the header has the board's numbers");
_Static_assert(offsetof(struct bp_virtio, config) == 0x100, "the gaps between the registers add up");

unsigned long bp_bus_address(const volatile void *object)
{
	long address = __bp_call3(__BP_OP_BUS_ADDRESS, (long)object, 0, 0).__a0;

	return address < 0 ? 0 : address;
}
