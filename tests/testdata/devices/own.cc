/* A driver that knows the disk only by the offsets in the virtio specification. The argument names a mistake to make. */
#include <assert.h>
#include <backplane.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REGISTER(offset) (*(volatile uint32_t *)((uintptr_t)BP_DISK + (offset)))
enum { SIZE = 8, NEXT = 1, WRITE = 2 };

struct descriptor { uint64_t address; uint32_t length; uint16_t flags, next; };
struct header { uint32_t type, reserved; uint64_t sector; };

static _Alignas(16) volatile struct descriptor table[SIZE];
static volatile uint16_t available[3 + SIZE];
static _Alignas(4) volatile uint16_t used[3 + 4 * SIZE];
static const char *mistake = "";

static void place(int offset, const volatile void *p)
{
	uint64_t address = strcmp(mistake, "queue") == 0 ? (uintptr_t)p : bp_bus_address(p);

	REGISTER(offset) = address;
	REGISTER(offset + 4) = address >> 32;
}

process spec driver() { trans int request(int type, long sector, char *data, int size); trans async interrupt(); };

process body driver()
{
	assert(REGISTER(0) == 0x74726976 && REGISTER(4) == 2 && REGISTER(8) == 2);
	REGISTER(0x70) = 0, REGISTER(0x70) = 1, REGISTER(0x70) = 3;
	REGISTER(0x14) = 0;
	printf("features %#x", REGISTER(0x10));
	REGISTER(0x14) = 1;
	printf(" %#x, %u sectors\n", REGISTER(0x10), REGISTER(0x100));
	REGISTER(0x24) = 1, REGISTER(0x20) = 1;
	REGISTER(0x70) = 11;
	REGISTER(0x30) = 0;
	assert(REGISTER(0x70) == 11 && REGISTER(0x34) >= SIZE);
	REGISTER(0x38) = SIZE;
	place(0x80, table), place(0x90, available), place(0xa0, used);
	REGISTER(0x44) = 1;
	REGISTER(0x70) = 15;
	c_associate(BP_DISK_IRQ, c_mypid().interrupt);
	for (;;)
		select {
			accept request(type, sector, data, size) {
				volatile struct header header = { type, 0, sector };
				volatile uint8_t status = 0xff;
				int direction = type == 1 ? 0 : WRITE;

				/* The data are in two buffers, which divide a sector. */
				table[4] = (struct descriptor){ bp_bus_address(&header), sizeof header, NEXT, 1 };
				table[1] = (struct descriptor){ bp_bus_address(data), 7, NEXT | direction, 2 };
				table[2] = (struct descriptor){ bp_bus_address(data + 7), size - 7, NEXT | direction, 0 };
				table[0] = (struct descriptor){ bp_bus_address(&status), 1, WRITE, 0 };
				if (strcmp(mistake, "buffer") == 0)
					table[1].address = (uintptr_t)data;
				if (strcmp(mistake, "loop") == 0)
					table[0].flags |= NEXT;
				available[2 + available[1] % SIZE] = 4;
				__sync_synchronize();
				available[1]++;
				__sync_synchronize();
				REGISTER(0x50) = 0;
				while (used[1] != available[1])
					accept interrupt() { REGISTER(0x64) = REGISTER(0x60); }
				assert(used[2 + 4 * ((used[1] - 1) % SIZE)] == 4);
				treturn status;
			}
		or	accept interrupt() { REGISTER(0x64) = REGISTER(0x60); }
		or	terminate;
		}
}

int main(int argc, char **argv)
{
	char *text = calloc(1024, 1), back[512];

	mistake = argc > 1 ? argv[1] : "";
	process driver d = create driver() processor(1);
	strcpy(text, "written by its own driver");
	assert(d.request(1, 1, text, 512) == 0 && d.request(0, 1, back, 512) == 0);
	puts(back);
	assert(d.request(8, 0, back, 20) == 0);
	puts(back);
	printf("%d %d %d %d\n", d.request(1, 3, text, 1024), d.request(1, 1L << 55, text, 512), d.request(1, 0, text, 100), d.request(99, 0, text, 512));
}
