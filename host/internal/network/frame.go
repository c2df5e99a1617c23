package network

import (
	"encoding/binary"
	"errors"
)

// A frame is one NATS message. Its header is little-endian, and its data follows:
//
//	0   version
//	1   flags
//	2   from
//	3   offset
//	11  received
//	19  taken
type frame struct {
	flags  flags
	from   uint8  // the member that sent the frame
	offset uint64 // where data lies in that member's stream
	data   []byte

	// These acknowledge the opposite stream.
	received uint64 // all bytes before this offset have arrived
	taken    uint64 // the Receiver has taken all records before this offset
}

const (
	frameVersion = 1
	headerSize   = 27
	maxFrame     = 64 << 10
)

type flags uint8

const (
	// flagPoll asks for an acknowledgement at once, and for more as the records up to the frame's end are taken.
	flagPoll flags = 1 << iota
	// flagResend asks for all data after received, which was or may have been lost.
	flagResend
)

var errBadFrame = errors.New("malformed frame")

func (f frame) appendTo(b []byte) []byte {
	b = append(b, frameVersion, byte(f.flags), f.from)
	b = binary.LittleEndian.AppendUint64(b, f.offset)
	b = binary.LittleEndian.AppendUint64(b, f.received)
	b = binary.LittleEndian.AppendUint64(b, f.taken)
	return append(b, f.data...)
}

// decodeFrame returns a frame whose data is part of b.
func decodeFrame(b []byte) (frame, error) {
	if len(b) < headerSize || len(b) > maxFrame || b[0] != frameVersion {
		return frame{}, errBadFrame
	}
	f := frame{
		flags:    flags(b[1]),
		from:     b[2],
		offset:   binary.LittleEndian.Uint64(b[3:]),
		received: binary.LittleEndian.Uint64(b[11:]),
		taken:    binary.LittleEndian.Uint64(b[19:]),
		data:     b[headerSize:],
	}
	if f.flags&^(flagPoll|flagResend) != 0 || f.from >= maxMembers || f.taken > f.received {
		return frame{}, errBadFrame
	}
	return f, nil
}
