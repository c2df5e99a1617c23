package disk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// The messages of vhost-user that need an action or a reply. QEMU starts the queue when the driver is
// ready or the machine goes on, and stops it when the driver resets the device or the machine is paused.
const (
	getFeatures         = 1
	setFeatures         = 2
	setMemoryTable      = 5
	setQueueSize        = 8
	setQueueAddresses   = 9
	setQueueBase        = 10
	getQueueBase        = 11 // stops the queue
	setKick             = 12 // starts it
	setCall             = 13
	getProtocolFeatures = 15
	getConfig           = 24
)

const (
	headerSize = 12
	maxPayload = 4096
	replyFlags = 1 | 1<<2 // version 1, and a reply

	featureFlush    = 1 << 9
	featureProtocol = 1 << 30 // for QEMU alone
	featureVersion1 = 1 << 32
	protocolConfig  = 1 << 9
)

var le = binary.LittleEndian

// A region is a part of RAM as QEMU has mapped it.
type region struct{ bus, size, inQEMU uint64 }

type message struct {
	kind    uint32
	size    uint32
	payload [maxPayload]byte // zero beyond size
	file    *os.File         // that came with it, if any
}

// serveQEMU answers QEMU until either side closes the socket. It takes the disk's lock for each message.
func (d *Disk) serveQEMU() {
	for {
		m, err := d.receive()
		d.mu.Lock()
		if err != nil {
			d.queue.stop()
			d.queue.setCall(nil)
			d.mu.Unlock()
			return
		}
		reply := d.obey(m)
		d.mu.Unlock()
		m.file.Close()
		if reply != nil {
			header := le.AppendUint32(le.AppendUint32(le.AppendUint32(nil, m.kind), replyFlags), uint32(len(reply)))
			d.qemu.Write(append(header, reply...)) // if this fails, so does the next read
		}
	}
}

func (d *Disk) receive() (*message, error) {
	var header [headerSize]byte
	control := make([]byte, unix.CmsgSpace(4)) // the kernel closes any descriptors that do not fit
	n, controlSize, _, _, err := d.qemu.ReadMsgUnix(header[:], control)
	if err != nil {
		return nil, err
	}
	m := &message{file: firstFile(control[:controlSize])}
	if _, err = io.ReadFull(d.qemu, header[n:]); err == nil {
		if m.kind, m.size = le.Uint32(header[:]), le.Uint32(header[8:]); m.size > maxPayload {
			err = errors.New("the message is too long")
		} else {
			_, err = io.ReadFull(d.qemu, m.payload[:m.size])
		}
	}
	if err != nil {
		m.file.Close()
	}
	return m, err
}

// firstFile returns the first descriptor in a socket's control data, or nil, and closes the rest.
func firstFile(control []byte) (file *os.File) {
	messages, _ := unix.ParseSocketControlMessage(control)
	for _, m := range messages {
		descriptors, _ := unix.ParseUnixRights(&m)
		for _, fd := range descriptors {
			if file == nil {
				file = os.NewFile(uintptr(fd), "descriptor from QEMU")
			} else {
				unix.Close(fd)
			}
		}
	}
	return file
}

// obey returns the payload of the reply, or nil. If it keeps the message's file, it sets that to nil.
func (d *Disk) obey(m *message) []byte {
	q, p := &d.queue, m.payload[:]
	switch m.kind {
	case getFeatures:
		return le.AppendUint64(nil, featureFlush|featureProtocol|featureVersion1)
	case setFeatures:
		d.features = le.Uint64(p)
	case getProtocolFeatures:
		return le.AppendUint64(nil, protocolConfig)
	case getConfig: // three words that say which part, and then that part, which QEMU takes from the start
		le.PutUint64(p[12:], d.sectors)
		return p[:m.size]
	case setMemoryTable:
		d.regions = nil
		for entry := 8; entry+32 <= int(m.size); entry += 32 {
			d.regions = append(d.regions, region{le.Uint64(p[entry:]), le.Uint64(p[entry+8:]), le.Uint64(p[entry+16:])})
		}
	case setQueueSize:
		q.size = uint16(le.Uint32(p[4:]))
	case setQueueBase:
		q.next = uint16(le.Uint32(p[4:]))
	case setQueueAddresses:
		if err := q.place(d.mem, d.busOf(le.Uint64(p[8:])), d.busOf(le.Uint64(p[24:])), d.busOf(le.Uint64(p[16:]))); err != nil {
			d.blameDriver(err)
		}
	case setKick:
		q.start(m.file, d.wake)
		m.file = nil
	case setCall:
		q.setCall(m.file)
		m.file = nil
	case getQueueBase:
		q.stop()
		return le.AppendUint32(p[:4], uint32(q.next))
	}
	return nil
}

// busOf translates one of QEMU's own addresses. It gives 0 for one that is not in RAM.
func (d *Disk) busOf(inQEMU uint64) uint64 {
	for _, r := range d.regions {
		if offset := inQEMU - r.inQEMU; offset < r.size {
			return r.bus + offset
		}
	}
	return 0
}

// blameDriver stops the queue and ends the run.
func (d *Disk) blameDriver(err error) {
	d.queue.stop()
	d.fail(fmt.Errorf("the disk's driver has made a mistake: %w", err))
}
