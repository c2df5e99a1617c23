/* Locks on files. */
#ifndef FILELOCK_H
#define FILELOCK_H

#include <fcntl.h>

/* fcntl, for the commands that take a struct flock. */
int __bp_lock_record(int fd, int command, struct flock *);

#endif
