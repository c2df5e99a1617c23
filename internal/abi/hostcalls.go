package abi

// A HostOp is a request that a task makes of the host, through OpHost. The
// answer is a count, or a negated Errno. Paths are C strings.
type HostOp uint64

// Each line gives the arguments and the answer. A request that names a path may have, as its fourth
// argument, the descriptor of the folder where the path starts. 0 is the current folder.
const (
	HostDrain     HostOp = iota // answers once Console.Output has been emptied
	HostFill                    // answers 1 once Console.Input has bytes, 0 at the end of input
	HostClock                   // → nanoseconds since 1970
	HostOpen                    // path, OpenFlags, mode → descriptor
	HostClose                   // descriptor
	HostRead                    // descriptor, buffer, size → count
	HostWrite                   // descriptor, buffer, size → count
	HostSeek                    // descriptor, offset, whence → offset
	HostStat                    // path, *Stat
	HostFstat                   // descriptor, *Stat
	HostRename                  // old path, new path, the new one's folder
	HostRemove                  // path, and RemoveFile, RemoveFolder or 0 for either
	HostMkdir                   // path, mode
	HostIsatty                  // descriptor → 1 or 0
	HostList                    // path of a folder, buffer, size → the bytes that its names need, each ended by a 0
	HostPread                   // descriptor, buffer, size, offset → count
	HostPwrite                  // descriptor, buffer, size, offset → count
	HostTruncate                // descriptor, size
	HostSync                    // descriptor
	HostSetAppend               // descriptor, OpenAppend or 0
	HostReadDir                 // descriptor, buffer, size → the bytes of its next records, as Linux's getdents64 gives them
	HostLock                    // descriptor, *FileLock; fails with EAGAIN where it would have to wait
	HostStatus                  // path, *Status, OpenNoFollow or 0
	HostFstatus                 // descriptor, *Status
	HostChmod                   // path, mode
	HostFchmod                  // descriptor, mode
	HostSetTimes                // path, *FileTimes, OpenNoFollow or 0
	HostFsetTimes               // descriptor, *FileTimes
	HostReadlink                // path, buffer, size → the length of the whole target
	HostRealPath                // path, buffer, size → the length of the whole absolute path
	HostChdir                   // path
	HostLink                    // old path, new path, the new one's folder
	HostSymlink                 // path, target
	HostRandom                  // 0, buffer, size → count
	HostPeek                    // as HostFill, but fails with EAGAIN if no input has come, and leaves its end for HostFill to find
)

// DirPath is the absolute path by which a program knows the folder that it was given.
const DirPath = "/dir"

// OpenFlags say how HostOpen opens a file.
type OpenFlags uint64

// They stand for the O_ flags of the same names.
const (
	OpenRead OpenFlags = 1 << iota
	OpenWrite
	OpenAppend
	OpenCreate
	OpenTruncate
	OpenExclusive
	OpenDirectory
	OpenNoFollow
)

// OpenZone opens the file of a time zone for a Go program to read, even if that lies outside its folder.
const OpenZone OpenFlags = 1 << 8

// What HostRemove may remove.
const (
	RemoveFile = 1 + iota
	RemoveFolder
)

// Stat describes a host file.
type Stat struct {
	Mode     uint64 // type and permissions, as in st_mode
	Size     int64
	Links    uint64
	Inode    uint64
	Modified int64 // nanoseconds since 1970
}

// Status is a Stat with the file's other times.
type Status struct {
	Stat              Stat
	Accessed, Changed int64
}

// FileTimes are nanoseconds since 1970, TimeNow or TimeKept.
type FileTimes struct{ Accessed, Modified int64 }

// These stand for UTIME_NOW and UTIME_OMIT.
const (
	TimeNow = -1<<63 + 1 + iota
	TimeKept
)

// A FileLock asks for a lock on a part of a file, as struct flock does.
type FileLock struct {
	Flags         uint64
	Type          uint64
	Whence        uint64
	Start, Length int64
}

// The flags of a FileLock. With none, it sets a lock that belongs to the program.
const (
	LockTest       = 1 << iota // sets nothing, and is overwritten by the lock that is in the way
	LockOfOpenFile             // the lock belongs to the open file
	LockWholeFile              // as flock; it takes no other flag
)

// The types of a FileLock.
const (
	LockNone = iota
	LockShared
	LockExclusive
)

// An Errno is an error number of the program's C library.
type Errno int64

// Numbers up to LastCommonErrno are the same there as on Linux. These differ.
const (
	LastCommonErrno Errno = 34
	ErrnoNotEmpty   Errno = 90
	ErrnoLongName   Errno = 91
	ErrnoLoop       Errno = 92
)
