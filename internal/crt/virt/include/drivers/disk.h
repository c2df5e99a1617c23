/*
 * The driver of the disk that --disk gives; see docs/devices.md. It is a process, which the first
 * call starts, and it serves tasks on all SBCs. Each function gives -1 and sets errno if it fails.
 */
#ifndef __BP_DRIVERS_DISK_H
#define __BP_DRIVERS_DISK_H

#ifdef __cplusplus
extern "C" {
#endif

#define BP_SECTOR_SIZE 512

long bp_disk_sectors(void);

/* These move __count whole sectors, and give 0. */
int bp_disk_read(long __sector, void *__data, long __count);
int bp_disk_write(long __sector, const void *__data, long __count);

/* Makes stable every write that has been completed, and gives 0. */
int bp_disk_flush(void);

#ifdef __cplusplus
}
#endif
#endif
