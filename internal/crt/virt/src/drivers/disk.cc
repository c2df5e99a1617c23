/* The disk's driver: a process that gives a virtio block device one request at a time, in the order of an elevator. */
#include "driver.h"
#include <drivers/disk.h>
#include <stdint.h>
#include <string.h>

enum { BLOCK_DEVICE = 2 };
enum { ACKNOWLEDGE = 1, DRIVER = 2, DRIVER_OK = 4, FEATURES_OK = 8 }; /* the device's status */
enum { FEATURE_FLUSH = 9, FEATURE_VERSION_1 = 32 };
enum { HAS_NEXT = 1, DEVICE_WRITES = 2 }; /* a descriptor's flags */
enum { READ = 0, WRITE = 1, FLUSH = 4 };  /* a request's type */
enum { QUEUE_SIZE = 4 };                  /* a power of two, with room for one request's three descriptors */

/* What the driver shares with the device. */
static struct {
	_Alignas(16) struct descriptor {
		uint64_t address;
		uint32_t length;
		uint16_t flags, next;
	} descriptors[QUEUE_SIZE];
	struct {
		uint16_t flags, index, ring[QUEUE_SIZE], unused;
	} available;
	volatile struct {
		uint16_t flags, index;
		struct { uint32_t id, length; } ring[QUEUE_SIZE];
		uint16_t unused;
	} used;
	struct {
		uint32_t type, reserved;
		uint64_t sector;
	} header;
	volatile uint8_t status;
} queue;

static void set_address(volatile unsigned halves[2], const volatile void *object)
{
	unsigned long address = bp_bus_address(object);

	halves[0] = address;
	halves[1] = address >> 32;
}

static void reset_device(void)
{
	BP_DISK->status = 0;
	BP_DISK->status = ACKNOWLEDGE;
	BP_DISK->status = ACKNOWLEDGE | DRIVER;
	BP_DISK->driver_features_select = 0;
	BP_DISK->driver_features = 1 << FEATURE_FLUSH;
	BP_DISK->driver_features_select = 1;
	BP_DISK->driver_features = 1 << (FEATURE_VERSION_1 - 32);
	BP_DISK->status = ACKNOWLEDGE | DRIVER | FEATURES_OK;
	if (!(BP_DISK->status & FEATURES_OK))
		fail("the disk refuses the features that its driver needs");

	memset(&queue, 0, sizeof queue);
	io_fence();
	BP_DISK->queue_select = 0;
	BP_DISK->queue_size = QUEUE_SIZE;
	set_address(BP_DISK->queue_descriptors, queue.descriptors);
	set_address(BP_DISK->queue_available, &queue.available);
	set_address(BP_DISK->queue_used, &queue.used);
	BP_DISK->queue_ready = 1;
	BP_DISK->status = ACKNOWLEDGE | DRIVER | FEATURES_OK | DRIVER_OK;
}

/* Hands the device a chain of the header, any data, and the status. The ring's entries stay 0, where each chain begins. */
static void submit(int type, long sector, const void *data, long count)
{
	queue.header.type = type;
	queue.header.sector = sector;
	queue.descriptors[0] = (struct descriptor){ bp_bus_address(&queue.header), sizeof queue.header, HAS_NEXT, count ? 1 : 2 };
	queue.descriptors[1] = (struct descriptor){ bp_bus_address(data), count * BP_SECTOR_SIZE, HAS_NEXT | (type == READ ? DEVICE_WRITES : 0), 2 };
	queue.descriptors[2] = (struct descriptor){ bp_bus_address(&queue.status), 1, DEVICE_WRITES, 0 };
	io_fence();
	queue.available.index++;
	io_fence();
	BP_DISK->queue_notify = 0;
}

/* Silences the device, and reports whether it has completed the request. An interrupt may be left over from the one before. */
static int acknowledge(void)
{
	BP_DISK->interrupt_acknowledge = BP_DISK->interrupt_status;
	io_fence();
	int complete = queue.used.index == queue.available.index;
	io_fence();
	return complete;
}

process spec bp_disk()
{
	/* These give the device's status, which is 0 for success. */
	trans int transfer(int type, long sector, const void *data, long count);
	trans int flush();
	trans async interrupt();
};

/*
 * The client waits in the rendezvous, where it cannot be aborted, so the device can use its buffer in place.
 * The idle driver does not wait for an interrupt, which would keep a deadlock from being reported.
 */
process body bp_disk()
{
	ADA_TASK
		process bp_disk me = c_mypid();
		long head = 0; /* the sector after the latest that was moved */

		reset_device();
		c_associate(BP_DISK_IRQ, me.interrupt);
	ADA_BEGIN
		for (;;)
			select {
				/*
				 * The nearest request at or beyond the head comes first. For one behind
				 * it the unsigned distance is huge, so it waits for the next sweep.
				 */
				accept transfer(type, sector, data, count) by ((unsigned long)(sector - head)) {
					submit(type, sector, data, count);
					for (int complete = 0; !complete;)
						accept interrupt() { complete = acknowledge(); }
					head = sector + count;
					treturn queue.status;
				}
			or	accept flush() {
					submit(FLUSH, 0, NULL, 0);
					for (int complete = 0; !complete;)
						accept interrupt() { complete = acknowledge(); }
					treturn queue.status;
				}
			or	terminate;
			}
	ADA_END
}

static long bp_disk_start(void *unused)
{
	(void)unused;
	return (long)ada_new_in(ada_library, create bp_disk() priority(DRIVER_PRIORITY) processor(DRIVER_SBC));
}

static int request(int type, long sector, const void *data, long count)
{
	static struct driver driver;
	process bp_disk disk = (process bp_disk)running_driver(&driver, bp_disk_start);

	if (disk == c_nullpid)
		return -1;
	int status = type == FLUSH ? disk.flush() : disk.transfer(type, sector, data, count);
	return status == 0 ? 0 : refuse(EIO);
}

long bp_disk_sectors(void)
{
	if (BP_DISK->device_id != BLOCK_DEVICE)
		return refuse(ENODEV);
	return (long)BP_DISK->config[1] << 32 | BP_DISK->config[0];
}

static int transfer(int type, long sector, const void *data, long count)
{
	long sectors = bp_disk_sectors();

	if (sectors < 0)
		return -1;
	if (sector < 0 || count < 0 || count > sectors - sector)
		return refuse(EINVAL);
	if (count == 0)
		return 0;
	if (!is_buffer(data, count * BP_SECTOR_SIZE, type == READ))
		return refuse(EFAULT);
	return request(type, sector, data, count);
}

int bp_disk_read(long sector, void *data, long count)
{
	return transfer(READ, sector, data, count);
}

int bp_disk_write(long sector, const void *data, long count)
{
	return transfer(WRITE, sector, data, count);
}

int bp_disk_flush(void)
{
	return bp_disk_sectors() < 0 ? -1 : request(FLUSH, 0, NULL, 0);
}
