// Package files carries out a program's file operations: on the files beneath one folder,
// and on a few devices. Requests and replies are plain data, so the program may be on
// another computer.
package files

import (
	"errors"
	"syscall"

	"github.com/concurrent-c/backplane/internal/abi"
)

const (
	MaxData = abi.MiB // the most that one request reads or writes
	MaxPath = 4096    // FILENAME_MAX, which counts the final 0

	firstFile = 3   // the descriptors below are the standard streams
	maxFiles  = 512 // FOPEN_MAX in the C library
)

// A Service answers requests, from any number of goroutines. It keeps none of a request's slices.
type Service interface{ Do(Request) Reply }

// An Op says what a Request asks for.
type Op uint8

// Each line gives the fields of the Request that count, and those of the Reply.
const (
	// These name a path.
	OpOpen     Op = iota + 1 // Path, Flags, Mode, OnlyFolder, NoFollow → Value, a descriptor
	OpStat                   // Path, NoFollow → Stat, Accessed, Changed
	OpAccess                 // Path, Mode as for access(2)
	OpReadlink               // Path → Data
	OpRename                 // Path, To
	OpRemove                 // Path, OnlyFile, OnlyFolder
	OpMkdir                  // Path, Mode
	OpList                   // Path, Offset → Entries, and Value, the Offset of the rest or 0
	OpChmod                  // Path, Mode
	OpSetTimes               // Path, Times, NoFollow
	OpRealPath               // Path → Data, an absolute path
	OpChdir                  // Path
	OpLink                   // Path, To
	OpSymlink                // Path, To.Name as the target

	// These name a descriptor.
	OpClose     // FD
	OpRead      // FD, Size → Data
	OpWrite     // FD, Data → Value, a count
	OpPread     // FD, Size, Offset → Data
	OpPwrite    // FD, Data, Offset → Value, a count
	OpSeek      // FD, Offset, Whence → Value, an offset
	OpFstat     // FD → Stat, Accessed, Changed
	OpIsatty    // FD → Value, 1
	OpTruncate  // FD, Size
	OpSync      // FD
	OpSetAppend // FD, Flags
	OpReadDir   // FD, Size as for getdents64(2) → Entries, none at the end
	OpFchmod    // FD, Mode
	OpFsetTimes // FD, Times
	OpLock      // FD, Lock → Lock

	OpRandom // Size → Data, as from /dev/random
)

// A Request is one operation. It survives encoding/json.
type Request struct {
	Op Op

	Path Path   `json:",omitzero"`
	To   Path   `json:",omitzero"`
	FD   uint64 `json:",omitzero"`

	Flags      abi.OpenFlags `json:",omitzero"`
	Mode       uint32        `json:",omitzero"`
	NoFollow   bool          `json:",omitzero"` // a symbolic link in the last name is not followed
	OnlyFile   bool          `json:",omitzero"`
	OnlyFolder bool          `json:",omitzero"`

	Offset int64  `json:",omitzero"`
	Whence uint64 `json:",omitzero"`
	Size   int64  `json:",omitzero"`
	Data   []byte `json:",omitzero"`

	Times abi.FileTimes `json:",omitzero"`
	Lock  abi.FileLock  `json:",omitzero"`

	// Into saves a copy: a Service may read into it, and return a part of it as Data.
	Into []byte `json:"-"`
}

// A Path names a file. It need not be UTF-8.
type Path struct {
	Name []byte
	At   uint64 `json:",omitzero"` // if not 0, the descriptor of the folder where Name starts
}

// A Reply is the outcome of a Request. It survives encoding/json.
type Reply struct {
	Errno   syscall.Errno `json:",omitzero"` // Linux's number; if it is not 0, nothing else counts
	Value   int64         `json:",omitzero"`
	Data    []byte        `json:",omitzero"`
	Stat    abi.Stat      `json:",omitzero"`
	Entries []Entry       `json:",omitzero"`

	Accessed, Changed int64        `json:",omitzero"` // as in abi.Status
	Lock              abi.FileLock `json:",omitzero"`
}

// Err returns Errno as an error, or nil.
func (r Reply) Err() error {
	if r.Errno == 0 {
		return nil
	}
	return r.Errno
}

// ErrnoOf returns the number of an error. One that has none is os.Root's refusal
// of a path that leaves the folder.
func ErrnoOf(err error) syscall.Errno {
	errno, numbered := errors.AsType[syscall.Errno](err)
	if err != nil && !numbered {
		return syscall.EACCES
	}
	return errno
}
