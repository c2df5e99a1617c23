/* A program for a host that stalls and fails its disk and raises its interrupts. The argument chooses what it does. */
#include <backplane.h>
#include <drivers/disk.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

process spec client(long sector);

process body client(sector)
{
	char data[BP_SECTOR_SIZE] = "written";

	printf("%ld: %s\n", sector, bp_disk_write(sector, data, 1) == 0 ? "ok" : errno == EIO ? "EIO" : "?");
}

process spec counter(int irq, int times) { trans async interrupt(); };

process body counter(irq, times)
{
	c_associate(irq, c_mypid().interrupt);
	for (int i = 1; i <= times; i++)
		accept interrupt() { printf("interrupt %d\n", i); }
}

int main(int argc, char **argv)
{
	if (strcmp(argv[1], "order") == 0) { /* on one SBC, each client runs until it waits for the driver */
		static const long sectors[] = { 50, 70, 10, 50, 90, 51, 30 };

		for (int i = 0; i < 7; i++)
			create client(sectors[i]) priority(1);
		puts("queued");
	} else if (strcmp(argv[1], "fail") == 0) {
		create client(1);
		c_wait();
		create counter(20, 1);
		c_wait();
		create client(2);
	} else {
		create counter(20, 100) processor(1);
	}
}
