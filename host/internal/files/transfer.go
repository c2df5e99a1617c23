package files

import "syscall"

// Transfer fills data by a read, or sends it by a write, in as many requests like r as it
// needs. It stops at the first short count, and fails only if it has moved nothing.
// It does not touch data after a request has failed.
func Transfer(do func(Request) Reply, r Request, data []byte) (int64, error) {
	reads := r.Op == OpRead || r.Op == OpPread || r.Op == OpRandom
	var done int64
	for {
		part := data[done:min(done+MaxData, int64(len(data)))]
		size := int64(len(part))
		if reads {
			r.Size, r.Into = size, part
		} else {
			r.Data = part
		}
		reply := do(r)
		n := reply.Value
		if reads {
			n = int64(len(reply.Data))
		}
		if reply.Errno == 0 && (n < 0 || n > size) {
			reply.Errno = syscall.EIO
		}
		switch {
		case reply.Errno != 0 && done == 0:
			return 0, reply.Errno
		case reply.Errno != 0:
			return done, nil
		case reads && n > 0 && &part[0] != &reply.Data[0]:
			copy(part, reply.Data)
		}
		done += n
		r.Offset += n
		if n < size || done == int64(len(data)) {
			return done, nil
		}
	}
}
