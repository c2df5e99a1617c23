/* A program for a host that stalls and fails its disk and raises its interrupts. The argument chooses what it does. */
#include <backplane.h>
#include <drivers/disk.h>
#include <drivers/serial.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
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

static long send(void *unused)
{
	static unsigned char data[10000];

	for (int i = 0; i < sizeof data; i++)
		data[i] = i % 251;
	return bp_serial_write(data, sizeof data);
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
	} else if (strcmp(argv[1], "reset") == 0) {
		create client(1) priority(1);
		BP_DISK->status = 0;
		puts("reset");
		for (process counter c = create counter(20, 1); c_active(c);)
			delay 0.001;
		exit(0);
	} else if (strcmp(argv[1], "send") == 0) { /* on one SBC, main goes on only when the line is full */
		char c;

		bp_spawn(send, NULL, 0, 1);
		puts("full");
		bp_serial_read(&c, 1, BP_FOREVER);
		printf("received %c\n", c);
	} else {
		create counter(20, 100) processor(1);
	}
}
