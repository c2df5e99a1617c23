package network

import "encoding/binary"

// MaxRecord is the size of the largest record.
const MaxRecord = 17 << 20

const (
	prefixSize = 4       // a record's length, which precedes it in the stream
	window     = 1 << 20 // no record is added while this many bytes are not yet taken
	maxBacklog = window + prefixSize + MaxRecord

	// The congestion window, which limits the bytes that are in NATS's hands, varies between these.
	minFlight = 4 << 10
	maxFlight = 256 << 10

	retransmitTicks = 3 // more than the one tick by which an acknowledgement may be delayed
	heartbeatTicks  = 5
	silenceTicks    = 70
)

// A link is one member's end of the protocol with one peer. It has no clock, lock or I/O:
// its owner calls input and tick, and sends the frames that output returns.
//
// Each direction is a stream of bytes, so a retransmission can be cut into frames of another size.
// Recovery is go-back-N: data after a gap is dropped, and the sender resumes at the gap.
// Every frame acknowledges the opposite stream. An acknowledgement that finds no frame to ride on
// waits for the next tick, unless the peer has polled.
type link struct {
	// The outgoing stream. peerTaken <= acked <= sent <= maxSent <= end.
	out       queue  // the bytes from acked to end
	peerTaken uint64 // taken by the peer's Receiver
	acked     uint64 // received by the peer
	sent      uint64 // moves back for a retransmission
	maxSent   uint64
	end       uint64
	polled    uint64 // sent, at the last poll
	flight    uint64 // the congestion window
	pollDue   bool   // poll when sent reaches end
	stalled   int    // ticks since acked advanced

	// The incoming stream. taken <= received.
	in           queue // the bytes from taken to received
	taken        uint64
	received     uint64
	toldTaken    uint64 // in the last frame sent
	toldReceived uint64
	awaited      uint64 // the peer wants to hear at once of records taken before this offset
	inGap        bool   // a resend was requested, and no data has arrived in order since
	ackDue       bool
	resendDue    bool

	watched bool
	silent  int  // ticks for which a frame was expected and none came
	corrupt bool // the incoming stream holds an impossible length
	lost    bool
}

func newLink() link { return link{flight: maxFlight} }

// hasRoom reports whether push may be called.
func (l *link) hasRoom() bool { return l.end-l.peerTaken < window }

func (l *link) push(record []byte) {
	if l.acked == l.end {
		l.stalled = 0
	}
	var prefix [prefixSize]byte
	binary.LittleEndian.PutUint32(prefix[:], uint32(len(record)))
	l.out.push(prefix[:])
	l.out.push(record)
	l.end += prefixSize + uint64(len(record))
}

// poll makes the peer report promptly on all records pushed so far.
func (l *link) poll() {
	if l.peerTaken < l.end {
		l.pollDue = true
	}
}

// rewind retransmits all that is unacknowledged, with a congestion window of flight.
func (l *link) rewind(flight uint64) {
	if l.sent > l.acked {
		l.flight = max(flight, minFlight)
	}
	l.sent, l.polled, l.stalled = l.acked, l.acked, 0
	l.poll()
}

// reconnected makes both ends retransmit.
func (l *link) reconnected() {
	l.rewind(l.flight / 2)
	l.resendDue = true
}

// input handles a frame from the peer. It ignores one that no correct peer could have sent.
func (l *link) input(f frame) {
	if l.corrupt || f.received > l.maxSent {
		return
	}
	inOrder, end := f.offset <= l.received, f.offset+uint64(len(f.data))
	if inOrder && end > l.taken+maxBacklog {
		return
	}
	l.silent = 0

	l.peerTaken = max(l.peerTaken, f.taken)
	if f.received > l.acked {
		n := f.received - l.acked
		l.out.drop(int(n))
		l.acked, l.stalled = f.received, 0
		l.sent, l.polled = max(l.sent, l.acked), max(l.polled, l.acked)
		l.flight = min(l.flight+n, maxFlight)
	}
	if f.flags&flagResend != 0 && f.received == l.acked {
		l.rewind(l.flight / 2)
	}

	switch {
	case !inOrder && !l.inGap:
		l.inGap, l.resendDue = true, true
	case inOrder && end > l.received:
		l.in.push(f.data[l.received-f.offset:])
		l.received, l.inGap = end, false
	}
	if f.flags&flagPoll != 0 {
		l.ackDue = true
		if inOrder {
			l.awaited = max(l.awaited, end)
		}
	}
}

// peek returns the next record, if all of it has arrived.
func (l *link) peek() (record []byte, ok bool) {
	b := l.in.bytes()
	if len(b) < prefixSize {
		return nil, false
	}
	n := binary.LittleEndian.Uint32(b)
	if n > MaxRecord {
		l.corrupt = true
		return nil, false
	}
	end := prefixSize + int(n)
	if end > len(b) {
		return nil, false
	}
	return b[prefixSize:end:end], true
}

// take removes the record that peek returned.
func (l *link) take(record []byte) {
	l.in.drop(prefixSize + len(record))
	l.taken += prefixSize + uint64(len(record))
}

// sendable is the number of bytes that are waiting and that the congestion window admits.
func (l *link) sendable() uint64 {
	return max(min(l.end, l.acked+l.flight), l.sent) - l.sent
}

func (l *link) hasOutput() bool {
	return l.sendable() > 0 || l.pollDue && l.sent == l.end || l.ackDue || l.resendDue ||
		l.toldTaken < min(l.taken, l.awaited)
}

// output returns the next frame, with at most maxData bytes of data, which are valid until the link is next used.
func (l *link) output(maxData int) frame {
	n := min(l.sendable(), uint64(maxData))
	f := frame{offset: l.sent, data: l.out.bytes()[l.sent-l.acked:][:n], received: l.received, taken: l.taken}
	l.sent += n
	l.maxSent = max(l.maxSent, l.sent)
	// A poll in each quarter of the congestion window reopens it before it is full.
	if l.pollDue && l.sent == l.end || l.sent-l.polled >= l.flight/4 {
		f.flags |= flagPoll
		l.polled, l.pollDue = l.sent, l.pollDue && l.sent < l.end
	}
	if l.resendDue {
		f.flags |= flagResend
	}
	l.toldReceived, l.toldTaken, l.ackDue, l.resendDue = l.received, l.taken, false, false
	return f
}

// tick advances the link's time. It returns true once, when the peer is lost.
func (l *link) tick() (lost bool) {
	l.in.trim()
	l.out.trim()
	if l.toldReceived < l.received || l.toldTaken < l.taken {
		l.ackDue = true
	}
	// If the peer has all the data but refuses a record, the rewind only polls, and the answer shows that the peer lives.
	waiting := l.peerTaken < l.end
	if waiting {
		if l.stalled++; l.stalled >= retransmitTicks {
			l.rewind(minFlight)
		}
	}
	if waiting || l.watched {
		if l.silent++; l.silent%heartbeatTicks == 0 {
			l.pollDue = true
		}
	}
	if l.lost || l.silent < silenceTicks && !l.corrupt {
		return false
	}
	l.lost = true
	return true
}

// tickDeaf replaces tick while the owner cannot read frames. It blames the peer for nothing,
// and sends a frame unasked, since the peer's polls go unread.
func (l *link) tickDeaf() { l.ackDue = true }
