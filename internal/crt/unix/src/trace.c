/*
 * The program's output, for the trace. It is recorded without a kernel call,
 * which could switch tasks while glibc holds a stream's lock.
 */
#include "system.h"
#include <string.h>

/* This follows Trace.AddText in internal/abi. */
void __bp_trace_output(int fd, const char *text, ssize_t size)
{
	if (!__bp_machine.__trace || (fd != STDOUT_FILENO && fd != STDERR_FILENO) || size <= 0 || !in_task())
		return;
	struct __bp_trace_texts *texts = (struct __bp_trace_texts *)(__bp_machine.__trace + TRACE_TEXTS);
	struct __bp_trace_piece piece = { .__time = __bp_now(), .__sbc = SBC_WORD(SBC_NUMBER), .__stream = fd };
	size_t room = sizeof piece.__text, left = size < __BP_MAX_MARK ? size : __BP_MAX_MARK, count = (left + room - 1) / room;

	piece.__events = LOAD((unsigned long *)(__bp_machine.__trace + TRACE_COUNT));
	for (unsigned long next = ADD(&texts->__count, count) - count; left; next++) {
		piece.__size = left < room ? left : room;
		memcpy(piece.__text, text, piece.__size);
		text += piece.__size;
		left -= piece.__size;
		piece.__continued = left != 0;
		texts->__pieces[next % TRACE_PIECES] = piece;
	}
}

void __bp_trace_parts(int fd, const struct iovec *parts, ssize_t size)
{
	for (; __bp_machine.__trace && size > 0; size -= parts++->iov_len)
		__bp_trace_output(fd, parts->iov_base, parts->iov_len < (size_t)size ? (ssize_t)parts->iov_len : size);
}
