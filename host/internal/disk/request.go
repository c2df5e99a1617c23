package disk

import (
	"bytes"
	"fmt"
)

// A request is a header of its type and first sector, then any data, and last a byte for its status.
// The driver may divide those among buffers as it likes.
const (
	requestHeader = 16

	typeRead  = 0
	typeWrite = 1
	typeFlush = 4
	typeID    = 8

	statusOK          = 0
	statusIOError     = 1
	statusUnsupported = 2

	idSize = 20
)

// serveQueue carries out requests until the disk is closed.
func (d *Disk) serveQueue() {
	for {
		select {
		case <-d.closing:
			return
		case <-d.work:
			if d.serveOldest() {
				d.wake()
			}
		}
	}
}

// serveOldest takes the disk's lock, and reports whether there was a request to carry out.
func (d *Disk) serveOldest() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.stalled {
		return false
	}
	c, err := d.queue.peek(d.mem)
	if c != nil && (length(c.read) < requestHeader || length(c.write) == 0) {
		err = fmt.Errorf("the request at descriptor %d needs a header of %d bytes for the device to read, and a status byte for it to write", c.head, requestHeader)
	}
	if err != nil {
		d.blameDriver(err)
	}
	if c == nil || err != nil {
		return false
	}
	header, source := split(c.read, requestHeader)
	destination, status := split(c.write, length(c.write)-1)
	status[0][0] = d.execute(bytes.Join(header, nil), source, destination)
	d.queue.complete(c, length(c.write))
	return true
}

// execute returns a request's status.
func (d *Disk) execute(header []byte, source, destination [][]byte) byte {
	if d.failing {
		return statusIOError
	}
	done := true
	switch sector := le.Uint64(header[8:]); le.Uint32(header) {
	case typeRead:
		done = length(source) == 0 && d.transfer(d.file.ReadAt, sector, destination)
	case typeWrite: // for a driver that has declined to flush, each write must be stable once it is complete
		done = length(destination) == 0 && d.transfer(d.file.WriteAt, sector, source) && (d.features&featureFlush != 0 || d.file.Sync() == nil)
	case typeFlush:
		done = d.file.Sync() == nil
	case typeID:
		id := make([]byte, idSize)
		copy(id, "backplane")
		for _, buffer := range destination {
			id = id[copy(buffer, id):]
		}
	default:
		return statusUnsupported
	}
	if !done {
		return statusIOError
	}
	return statusOK
}

// transfer reports whether the buffers are whole sectors within the disk, and have all been moved.
func (d *Disk) transfer(move func([]byte, int64) (int, error), sector uint64, buffers [][]byte) bool {
	if size := length(buffers); size%sectorSize != 0 || sector > d.sectors || size/sectorSize > d.sectors-sector {
		return false
	}
	offset := int64(sector * sectorSize)
	for _, buffer := range buffers {
		if _, err := move(buffer, offset); err != nil {
			return false
		}
		offset += int64(len(buffer))
	}
	return true
}

func length(buffers [][]byte) (total uint64) {
	for _, buffer := range buffers {
		total += uint64(len(buffer))
	}
	return total
}

// split divides buffers after so many bytes. No buffer of either part is empty.
func split(buffers [][]byte, size uint64) (before, after [][]byte) {
	for _, buffer := range buffers {
		n := min(size, uint64(len(buffer)))
		if size -= n; n != 0 {
			before = append(before, buffer[:n])
		}
		if rest := buffer[n:]; len(rest) != 0 {
			after = append(after, rest)
		}
	}
	return before, after
}
