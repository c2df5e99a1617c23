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

#endif
