/*
 * The serial line's driver: a process that serves a 16550A UART, which the kernel has set up.
 * It has no buffer but the UART's FIFO, because the far end sends only when that has room.
 */
#include "driver.h"
#include <drivers/serial.h>

enum { ON_RECEIVE = 1, ON_ROOM = 2 };                     /* interrupt_enable */
enum { RECEIVED = 0x01, HAS_ROOM = 0x20, ALL_SENT = 0x40 }; /* line_status */

/* The UART has no interrupt for the moment when its last byte has left, so the driver looks this often. */
#define LAST_BYTE_POLL 0.0002

/* A long write is made in pieces of this size, so that readers and other processes have their turns. */
#define LONGEST_BURST 64

static long receive(unsigned char *data, long size)
{
	long n = 0;

	while (n < size && BP_SERIAL->line_status & RECEIVED)
		data[n++] = BP_SERIAL->data;
	return n;
}

static long transmit(const unsigned char *data, long size)
{
	long n = 0;

	while (n < size && n < LONGEST_BURST && BP_SERIAL->line_status & HAS_ROOM)
		BP_SERIAL->data = data[n++];
	return n;
}

process spec bp_serial()
{
	/* These give the number of bytes that they have moved. */
	trans long poll(void *data, long size);
	trans long read(void *data, long size);        /* waits for a byte */
	trans long write(const void *data, long size); /* waits until the earlier bytes have left */

	trans void count_readers(int change);
	trans async interrupt();
};

/* The driver waits for an interrupt only on a client's behalf. Otherwise it would keep a deadlock from being reported. */
process body bp_serial()
{
	ADA_TASK
		process bp_serial me = c_mypid();
		int readers = 0; /* that wait in read, or are about to */

		BP_SERIAL->interrupt_enable = 0;
		c_associate(BP_SERIAL_IRQ, me.interrupt);
	ADA_BEGIN
		for (;;) {
			int status = BP_SERIAL->line_status;
			int awaited = (readers > 0 && !(status & RECEIVED) ? ON_RECEIVE : 0) | (status & HAS_ROOM ? 0 : ON_ROOM);

			BP_SERIAL->interrupt_enable = awaited;
			select {
				accept poll(data, size) { treturn receive(data, size); }
			or	(status & RECEIVED): accept read(data, size) { treturn receive(data, size); }
			or	(status & ALL_SENT): accept write(data, size) { treturn transmit(data, size); }
			or	accept count_readers(change) { readers += change; }
			or	(awaited): accept interrupt() { BP_SERIAL->interrupt_enable = 0; }
			or	((status & (HAS_ROOM | ALL_SENT)) == HAS_ROOM): delay LAST_BYTE_POLL;
			or	terminate;
			}
		}
	ADA_END
}

static long bp_serial_start(void *unused)
{
	(void)unused;
	return (long)ada_new_in(ada_library, create bp_serial() priority(DRIVER_PRIORITY) processor(DRIVER_SBC));
}

/* Checks a client's buffer, and returns the driver; or c_nullpid, with errno set. */
static process bp_serial driver_for(const void *data, long size, int write)
{
	static struct driver driver;

	if (!bp_bus_address(BP_SERIAL))
		errno = ENODEV;
	else if (size < 0)
		errno = EINVAL;
	else if (size > 0 && !is_buffer(data, size, write))
		errno = EFAULT;
	else
		return (process bp_serial)running_driver(&driver, bp_serial_start);
	return c_nullpid;
}

long bp_serial_read(void *data, long size, long timeout)
{
	process bp_serial line = driver_for(data, size, 1);

	if (line == c_nullpid)
		return -1;
	long n = line.poll(data, size);
	if (n == 0 && size > 0 && timeout > 0) {
		line.count_readers(1);
		n = within timeout / 1e9 ? line.read(data, size) : 0;
		line.count_readers(-1);
	}
	return n;
}

/* Holds a lock from the first piece to the last. */
long bp_serial_write(const void *data, long size)
{
	static bp_lock writing;
	process bp_serial line = driver_for(data, size, 0);

	if (line == c_nullpid)
		return -1;
	bp_lock_get(&writing, BP_FOREVER);
	for (long sent = 0; sent < size;)
		sent += line.write((const char *)data + sent, size - sent);
	line.write(NULL, 0);
	bp_lock_release(&writing);
	return size;
}
