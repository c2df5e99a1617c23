/* The devices of the virt board, as a part of <backplane.h>. */
#ifndef __BP_DEVICES_H
#define __BP_DEVICES_H

/* The machine's real-time clock, a device to try c_associate on. It counts nanoseconds. */
struct bp_rtc {
	unsigned time_low, time_high;   /* reading the low half latches the high one */
	unsigned alarm_low, alarm_high; /* writing the low half sets the alarm */
	unsigned irq_enabled, clear_alarm, alarm_status, clear_interrupt;
};
#define BP_RTC ((volatile struct bp_rtc *)__BP_RTC_BASE)
#define BP_RTC_IRQ 11

/* The disk of --disk: a virtio block device, on version 2 of the MMIO transport. Without a disk, device_id is 0. */
struct bp_virtio {
	unsigned magic, version, device_id, vendor_id;
	unsigned device_features, device_features_select, __gap0[2];
	unsigned driver_features, driver_features_select, __gap1[2];
	unsigned queue_select, queue_size_max, queue_size, __gap2[2], queue_ready, __gap3[2];
	unsigned queue_notify, __gap4[3];
	unsigned interrupt_status, interrupt_acknowledge, __gap5[2];
	unsigned status, __gap6[3];
	unsigned queue_descriptors[2], __gap7[2]; /* each is a bus address, the low half first */
	unsigned queue_available[2], __gap8[2];
	unsigned queue_used[2], __gap9[21];
	unsigned config_generation;
	unsigned config[64]; /* a disk's begins with its number of sectors, the low half first */
};
#define BP_DISK ((volatile struct bp_virtio *)__BP_DISK_BASE)
#define BP_DISK_IRQ 1

/* The serial line of --serial: a 16550A UART. Without a line, touching it is a fault. */
struct bp_uart {
	unsigned char data, interrupt_enable;
	unsigned char interrupt_id; /* a write goes to the FIFO control register */
	unsigned char line_control, modem_control, line_status, modem_status, scratch;
};
#define BP_SERIAL ((volatile struct bp_uart *)__BP_SERIAL_BASE)
#define BP_SERIAL_IRQ 33

/*
 * The address by which a device reaches an object in the globals, the heap or a stack. The whole
 * object is contiguous on the bus. The result is 0 if nothing is there, as for BP_SERIAL without a line.
 */
unsigned long bp_bus_address(const volatile void *);

#endif
