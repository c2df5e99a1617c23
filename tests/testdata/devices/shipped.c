/* Uses the shipped drivers from plain C. The argument chooses what it does. */
#include <assert.h>
#include <drivers/disk.h>
#include <drivers/serial.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CLIENTS = 8, EACH = 40 }; /* more requests than one byte of the rings' indexes counts */

#define REFUSED(call, error) assert((errno = 0, call) == -1 && errno == error)

/* Fills each of its sectors with the low byte of the sector's number. */
static long client(void *first)
{
	char on_stack[BP_SECTOR_SIZE], *in_heap = malloc(BP_SECTOR_SIZE);

	for (long sector = (long)first; sector < CLIENTS * EACH; sector += CLIENTS) {
		memset(on_stack, sector, sizeof on_stack);
		assert(bp_disk_write(sector, on_stack, 1) == 0);
		assert(bp_disk_read(sector, in_heap, 1) == 0 && memcmp(on_stack, in_heap, BP_SECTOR_SIZE) == 0);
	}
	return 0;
}

static void fill(void)
{
	static char whole[CLIENTS * EACH][BP_SECTOR_SIZE];
	static const char constant[BP_SECTOR_SIZE] = "constant";
	bp_task clients[CLIENTS];
	long sectors = bp_disk_sectors();

	for (long i = 0; i < CLIENTS; i++)
		clients[i] = bp_spawn(client, (void *)i, i, 0);
	for (int i = 0; i < CLIENTS; i++)
		bp_join(clients[i]);
	assert(bp_disk_read(0, whole, CLIENTS * EACH) == 0 && whole[100][511] == 100);
	assert(bp_disk_read(sectors, NULL, 0) == 0);
	REFUSED(bp_disk_write(sectors - 1, whole, 2), EINVAL);
	REFUSED(bp_disk_write(-1, whole, 1), EINVAL);
	REFUSED(bp_disk_read(0, whole, -1), EINVAL);
	REFUSED(bp_disk_read(0, NULL, 1), EFAULT);
	REFUSED(bp_disk_read(0, (void *)constant, 1), EFAULT);
	assert(bp_disk_flush() == 0);
	printf("%ld sectors\n", sectors);
}

static void echo(long size)
{
	char buffer[300];

	for (long n; size > 0; size -= n) {
		n = bp_serial_read(buffer, sizeof buffer, BP_FOREVER);
		assert(n > 0 && bp_serial_write(buffer, n) == n);
	}
	assert(bp_serial_read(buffer, 1, 0) == 0 && bp_serial_read(buffer, 1, 1000000) == 0);
	REFUSED(bp_serial_write(NULL, 1), EFAULT);
}

static void absent(void)
{
	char sector[BP_SECTOR_SIZE];

	assert(BP_DISK->magic == 0x74726976 && BP_DISK->version == 2 && BP_DISK->device_id == 0);
	assert(bp_bus_address(BP_SERIAL) == 0 && bp_bus_address(NULL) == 0);
	REFUSED(bp_disk_sectors(), ENODEV);
	REFUSED(bp_disk_read(0, sector, 1), ENODEV);
	REFUSED(bp_disk_flush(), ENODEV);
	REFUSED(bp_serial_read(sector, 1, BP_FOREVER), ENODEV);
	REFUSED(bp_serial_write("x", 1), ENODEV);
	puts("refused");
	BP_SERIAL->data = 'x';
}

int main(int argc, char **argv)
{
	static bp_event never;

	if (strcmp(argv[1], "absent") == 0)
		absent();
	if (strcmp(argv[1], "echo") == 0)
		echo(atol(argv[2]));
	if (strcmp(argv[1], "fill") == 0 || strcmp(argv[1], "linger") == 0)
		fill();
	if (strcmp(argv[1], "linger") == 0)
		getchar();
	if (strcmp(argv[1], "deadlock") == 0) {
		assert(bp_disk_flush() == 0);
		echo(0);
		bp_event_wait(&never, 0, BP_FOREVER);
	}
}
