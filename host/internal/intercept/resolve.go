//go:build amd64

package intercept

import (
	"encoding/binary"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/host/internal/files"
)

// systemFolders stay this computer's own even if the served folder is "/".
var systemFolders = strings.Fields("bin dev etc lib lib32 lib64 proc sbin sys tmp usr")

// pathArg returns a path of the call's as the service knows it, or errPass if it is not served.
func (c *call) pathArg(arg pathArg) (_ files.Path, err error) {
	at, name := int32(unix.AT_FDCWD), ""
	if arg.at != cwd {
		at = int32(c.args[arg.at])
	}
	if addr := c.args[arg.name]; addr != 0 || at == unix.AT_FDCWD { // to some calls, NULL means the descriptor itself
		if name, err = c.thread.readPath(addr); err != nil {
			return files.Path{}, err
		}
	}
	return c.resolve(at, name)
}

func (c *call) resolve(at int32, name string) (files.Path, error) {
	if !path.IsAbs(name) {
		if at == unix.AT_FDCWD {
			return files.Path{Name: []byte(name)}, nil
		}
		if folder := c.lookUp(at); folder != nil {
			return files.Path{Name: []byte(name), At: folder.fd}, nil
		}
		folder, err := os.Readlink(c.thread.link(at))
		if err != nil || name == "" || !path.IsAbs(folder) {
			return files.Path{}, errPass
		}
		name = folder + "/" + name
	}
	for _, spelling := range []string{name, path.Clean(name)} {
		if rest, ok := beneath(c.config.Dir, spelling); ok {
			return files.Path{Name: []byte(rest)}, nil
		}
	}
	if fd, ok := descriptorNamed(path.Clean(name)); ok && c.lookUp(fd) != nil {
		return files.Path{}, unix.EOPNOTSUPP // Linux would open the placeholder
	}
	return files.Path{}, errPass
}

// beneath returns the way from dir to an absolute path. It leaves any ".." and final slash to the service.
func beneath(dir, name string) (rest string, ok bool) {
	first, _ := cutName(name)
	if dir == "/" && slices.Contains(systemFolders, first) {
		return "", false
	}
	rest = name
	for want := range strings.FieldsFuncSeq(dir, func(r rune) bool { return r == '/' }) {
		if first, rest = cutName(rest); first != want {
			return "", false
		}
	}
	return "./" + strings.TrimLeft(rest, "/"), true
}

// cutName splits a path after its first name other than ".".
func cutName(name string) (first, rest string) {
	for first, rest = ".", name; first == "."; {
		first, rest, _ = strings.Cut(strings.TrimLeft(rest, "/"), "/")
	}
	return first, rest
}

// descriptorNamed recognizes the usual paths for a process's own descriptors.
func descriptorNamed(name string) (fd int32, ok bool) {
	switch folder, last := path.Split(name); folder {
	case "/dev/fd/", "/proc/self/fd/", "/proc/thread-self/fd/":
		n, err := strconv.ParseInt(last, 10, 32)
		return int32(n), err == nil
	}
	return 0, name == "/dev/stdin"
}

// refuseServedSocket keeps bind and connect from a socket whose path is served.
func (c *call) refuseServedSocket() (int64, error) {
	const familySize = 2
	address := make([]byte, min(uint32(c.args[2]), unix.SizeofSockaddrUnix))
	if len(address) <= familySize || c.thread.read(address, spanAt(c.args[1], len(address))) != nil {
		return 0, errPass
	}
	name := unix.ByteSliceToString(address[familySize:]) // empty if the address is abstract
	if binary.NativeEndian.Uint16(address) != unix.AF_UNIX || name == "" {
		return 0, errPass
	}
	if _, err := c.resolve(unix.AT_FDCWD, name); err != nil {
		return 0, err
	}
	return 0, unix.EOPNOTSUPP
}
