package files

import (
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/abi"
)

// An Entry is one name in a folder. A listing includes "." and "..".
type Entry struct {
	Name  []byte
	Type  uint8 // as d_type
	Inode uint64
	Next  int64 // the folder's offset after this entry
}

// direntHeader is what precedes the name in a record of getdents64(2).
type direntHeader struct {
	Inode  uint64
	Next   int64
	Length uint16
	Type   uint8
}

const (
	direntHeaderSize = 19
	direntAlignment  = 8

	// These keep a Reply below MaxData, even as JSON.
	maxDirentBytes = 32 * abi.KiB // in one read of a folder
	readsPerList   = 6
)

// AppendDirent appends e as a record of getdents64(2).
func (e Entry) AppendDirent(records []byte) []byte {
	length := (direntHeaderSize + len(e.Name) + direntAlignment) &^ (direntAlignment - 1)
	records, _ = binary.Append(records, binary.NativeEndian, direntHeader{e.Inode, e.Next, uint16(length), e.Type})
	records = append(records, e.Name...)
	return append(records, make([]byte, length-direntHeaderSize-len(e.Name))...)
}

// readDir returns the next entries whose records fit in size bytes.
func readDir(folder *os.File, size int64) (entries []Entry, err error) {
	if size < 0 {
		return nil, syscall.EINVAL
	}
	records := make([]byte, min(size, maxDirentBytes))
	n, err := unix.Getdents(int(folder.Fd()), records)
	if err != nil {
		return nil, err
	}
	for records = records[:n]; len(records) > 0; {
		var h direntHeader
		if _, err := binary.Decode(records, binary.NativeEndian, &h); err != nil {
			return nil, syscall.EIO
		}
		name, _, _ := bytes.Cut(records[direntHeaderSize:h.Length], []byte{0})
		entries = append(entries, Entry{Name: name, Type: h.Type, Inode: h.Inode, Next: h.Next})
		records = records[h.Length:]
	}
	return entries, nil
}

// list needs no descriptor of the program's.
func list(dir *os.Root, path string, offset int64) (reply Reply, err error) {
	folder, err := dir.OpenFile(path, syscall.O_DIRECTORY, 0)
	if err != nil {
		return reply, err
	}
	defer folder.Close()
	if _, err := folder.Seek(offset, io.SeekStart); err != nil {
		return reply, err
	}
	for range readsPerList {
		more, err := readDir(folder, maxDirentBytes)
		if len(more) == 0 {
			return reply, err
		}
		reply.Entries = append(reply.Entries, more...)
	}
	reply.Value = reply.Entries[len(reply.Entries)-1].Next
	return reply, nil
}
