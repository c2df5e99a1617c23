/*
 * The driver of the serial line that --serial gives; see docs/devices.md. It is a process, which the first
 * call starts, and it serves tasks on all SBCs. Each function gives -1 and sets errno if it fails.
 */
#ifndef __BP_DRIVERS_SERIAL_H
#define __BP_DRIVERS_SERIAL_H

#include <backplane.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Waits for at least one byte, and gives how many it has read: 0 if none has come in __timeout nanoseconds. */
long bp_serial_read(void *__data, long __size, long __timeout);

/* Gives __size once all the bytes have left the UART. The bytes of two calls are never mixed. */
long bp_serial_write(const void *__data, long __size);

#ifdef __cplusplus
}
#endif
#endif
