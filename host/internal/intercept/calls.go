//go:build amd64

package intercept

import "golang.org/x/sys/unix"

// A handler carries out a call that concerns a served file. It may return errPass.
type handler func(*call) (int64, error)

// A rule says which arguments of a call name files. If one of those files is served, or the
// call has no such arguments, the handler gets the call. Otherwise Linux does.
type rule struct {
	serve   handler
	fds     []int     // descriptors
	paths   []pathArg // C strings
	atFlags int       // if not 0, the argument that may hold AT_EMPTY_PATH
}

// A pathArg gives the arguments for a path and for the descriptor of the folder where it starts.
type pathArg struct{ at, name int }

const cwd = -1 // as pathArg.at, the call has no such descriptor

func onFD(serve handler) rule   { return rule{serve: serve, fds: []int{0}} }
func onPath(serve handler) rule { return rule{serve: serve, paths: []pathArg{{cwd, 0}}} }
func onAt(serve handler) rule   { return rule{serve: serve, paths: []pathArg{{0, 1}}} }

func fail(errno unix.Errno) handler { return func(*call) (int64, error) { return 0, errno } }

var (
	unsupported = fail(unix.EOPNOTSUPP)
	forbidden   = fail(unix.EPERM)  // what a file system without links or devices says
	missing     = fail(unix.ENOSYS) // libraries then fall back on an older call

	twoPaths = []pathArg{{cwd, 0}, {cwd, 1}}
	twoAts   = []pathArg{{0, 1}, {2, 3}}
)

func readsInput(number uint32) bool { return number == unix.SYS_READ || number == unix.SYS_READV }

// calls has no entry for close, poll or select, which do the right thing with a placeholder.
var calls = map[uint32]rule{
	// Data.
	unix.SYS_READ:      onFD((*call).read),
	unix.SYS_WRITE:     onFD((*call).write),
	unix.SYS_READV:     onFD((*call).readv),
	unix.SYS_WRITEV:    onFD((*call).writev),
	unix.SYS_PREAD64:   onFD((*call).pread),
	unix.SYS_PWRITE64:  onFD((*call).pwrite),
	unix.SYS_PREADV:    onFD((*call).preadv),
	unix.SYS_PWRITEV:   onFD((*call).pwritev),
	unix.SYS_LSEEK:     onFD((*call).lseek),
	unix.SYS_FTRUNCATE: onFD((*call).ftruncate),
	unix.SYS_FSYNC:     onFD((*call).fsync),
	unix.SYS_FDATASYNC: onFD((*call).fsync),

	// Descriptors.
	unix.SYS_OPEN:   onPath((*call).open),
	unix.SYS_OPENAT: onAt((*call).open),
	unix.SYS_CREAT:  onPath((*call).creat),
	unix.SYS_DUP:    onFD((*call).dup),
	unix.SYS_DUP2:   onFD((*call).dup2),
	unix.SYS_DUP3:   onFD((*call).dup2),
	unix.SYS_FCNTL:  onFD((*call).fcntl),
	unix.SYS_IOCTL:  onFD((*call).ioctl),

	// Status.
	unix.SYS_STAT:       onPath((*call).stat),
	unix.SYS_LSTAT:      onPath((*call).lstat),
	unix.SYS_FSTAT:      onFD((*call).fstat),
	unix.SYS_NEWFSTATAT: {serve: (*call).fstatat, paths: []pathArg{{0, 1}}, atFlags: 3},
	unix.SYS_STATX:      {serve: (*call).statx, paths: []pathArg{{0, 1}}, atFlags: 2},
	unix.SYS_ACCESS:     onPath((*call).access),
	unix.SYS_FACCESSAT:  onAt((*call).access),
	unix.SYS_FACCESSAT2: onAt((*call).faccessat2),
	unix.SYS_READLINK:   onPath((*call).readlink),
	unix.SYS_READLINKAT: onAt((*call).readlink),

	// Folders.
	unix.SYS_UNLINK:     onPath((*call).unlink),
	unix.SYS_RMDIR:      onPath((*call).rmdir),
	unix.SYS_UNLINKAT:   onAt((*call).unlinkat),
	unix.SYS_MKDIR:      onPath((*call).mkdir),
	unix.SYS_MKDIRAT:    onAt((*call).mkdir),
	unix.SYS_TRUNCATE:   onPath((*call).truncate),
	unix.SYS_RENAME:     {serve: (*call).rename, paths: twoPaths},
	unix.SYS_RENAMEAT:   {serve: (*call).rename, paths: twoAts},
	unix.SYS_RENAMEAT2:  {serve: (*call).renameat2, paths: twoAts},
	unix.SYS_GETDENTS64: onFD((*call).getdents),
	unix.SYS_GETCWD:     {serve: (*call).getcwd},

	// The rest are refused. The current folder cannot change, even to one of this computer's.
	unix.SYS_CHDIR:  {serve: unsupported},
	unix.SYS_FCHDIR: {serve: unsupported},
	unix.SYS_CHROOT: onPath(unsupported),

	unix.SYS_EXECVE:   onPath(fail(unix.EACCES)),
	unix.SYS_EXECVEAT: onAt(fail(unix.EACCES)),
	unix.SYS_MMAP:     {serve: (*call).mmap, fds: []int{4}},
	unix.SYS_FLOCK:    onFD(fail(unix.ENOLCK)),
	unix.SYS_BIND:     {serve: (*call).refuseServedSocket},
	unix.SYS_CONNECT:  {serve: (*call).refuseServedSocket},

	unix.SYS_LINK:      {serve: forbidden, paths: twoPaths},
	unix.SYS_LINKAT:    {serve: forbidden, paths: twoAts},
	unix.SYS_SYMLINK:   {serve: forbidden, paths: []pathArg{{cwd, 1}}},
	unix.SYS_SYMLINKAT: {serve: forbidden, paths: []pathArg{{1, 2}}},
	unix.SYS_MKNOD:     onPath(forbidden),
	unix.SYS_MKNODAT:   onAt(forbidden),

	// After EINVAL, libraries copy by read and write.
	unix.SYS_SENDFILE:        {serve: fail(unix.EINVAL), fds: []int{0, 1}},
	unix.SYS_SPLICE:          {serve: fail(unix.EINVAL), fds: []int{0, 2}},
	unix.SYS_COPY_FILE_RANGE: {serve: fail(unix.EINVAL), fds: []int{0, 2}},

	unix.SYS_OPENAT2:       onAt(missing),
	unix.SYS_PREADV2:       onFD(missing),
	unix.SYS_PWRITEV2:      onFD(missing),
	unix.SYS_GETDENTS:      onFD(missing),
	unix.SYS_STATFS:        onPath(missing),
	unix.SYS_FSTATFS:       onFD(missing),
	unix.SYS_SETXATTRAT:    onAt(missing),
	unix.SYS_GETXATTRAT:    onAt(missing),
	unix.SYS_LISTXATTRAT:   onAt(missing),
	unix.SYS_REMOVEXATTRAT: onAt(missing),
	unix.SYS_FILE_GETATTR:  onAt(missing),
	unix.SYS_FILE_SETATTR:  onAt(missing),

	unix.SYS_CHMOD:             onPath(unsupported),
	unix.SYS_FCHMOD:            onFD(unsupported),
	unix.SYS_FCHMODAT:          onAt(unsupported),
	unix.SYS_FCHMODAT2:         onAt(unsupported),
	unix.SYS_CHOWN:             onPath(unsupported),
	unix.SYS_LCHOWN:            onPath(unsupported),
	unix.SYS_FCHOWN:            onFD(unsupported),
	unix.SYS_FCHOWNAT:          onAt(unsupported),
	unix.SYS_UTIME:             onPath(unsupported),
	unix.SYS_UTIMES:            onPath(unsupported),
	unix.SYS_FUTIMESAT:         onAt(unsupported),
	unix.SYS_UTIMENSAT:         onAt(unsupported),
	unix.SYS_SETXATTR:          onPath(unsupported),
	unix.SYS_LSETXATTR:         onPath(unsupported),
	unix.SYS_FSETXATTR:         onFD(unsupported),
	unix.SYS_GETXATTR:          onPath(unsupported),
	unix.SYS_LGETXATTR:         onPath(unsupported),
	unix.SYS_FGETXATTR:         onFD(unsupported),
	unix.SYS_LISTXATTR:         onPath(unsupported),
	unix.SYS_LLISTXATTR:        onPath(unsupported),
	unix.SYS_FLISTXATTR:        onFD(unsupported),
	unix.SYS_REMOVEXATTR:       onPath(unsupported),
	unix.SYS_LREMOVEXATTR:      onPath(unsupported),
	unix.SYS_FREMOVEXATTR:      onFD(unsupported),
	unix.SYS_FALLOCATE:         onFD(unsupported),
	unix.SYS_SYNC_FILE_RANGE:   onFD(unsupported),
	unix.SYS_SYNCFS:            onFD(unsupported),
	unix.SYS_NAME_TO_HANDLE_AT: onAt(unsupported),
	unix.SYS_INOTIFY_ADD_WATCH: {serve: unsupported, paths: []pathArg{{cwd, 1}}},
	unix.SYS_FANOTIFY_MARK:     {serve: unsupported, paths: []pathArg{{3, 4}}},
}
