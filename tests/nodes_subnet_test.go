package tests

import (
	"cmp"
	"errors"
	"fmt"
	"log"
	"net"
	"os"
	"os/exec"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"golang.org/x/sys/unix"
)

// A subnet joins network namespaces, and leads nowhere else. Each has one TUN device, and the test is the switch
// between those. So it loses the very packets that it means to, and needs neither iproute2 nor a kernel with netem.
type subnet struct {
	t       *testing.T
	server  net.Addr // that of host 1
	ports   [8]atomic.Pointer[os.File]
	hosts   int
	cutOff  atomic.Int32 // the host that neither sends nor receives, if not 0
	lossy   atomic.Bool  // every lossPeriod-th packet of each host is lost
	dropped atomic.Int64
}

const (
	lossPeriod = 10
	// With hostVariable in its environment, this executable is in a new namespace, and sets that up.
	hostVariable = "BACKPLANE_TEST_HOST"
)

func init() {
	if host := os.Getenv(hostVariable); host != "" {
		if err := becomeHost(net.ParseIP("192.0.2." + host).To4()); err != nil {
			log.Fatal(err)
		}
		os.Exit(0)
	}
}

// becomeHost sends a TUN device to descriptor 3, and then executes its arguments. Without any, it sends a listening socket too.
func becomeHost(address net.IP) error {
	tun, err := unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return fmt.Errorf("/dev/net/tun: %w", err)
	}
	socket, socketErr := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	ioctl := func(fd int, request uint, flags uint16, ip []byte) error {
		r, _ := unix.NewIfreq("tun0")
		if r.SetUint16(flags); ip != nil {
			r.SetInet4Addr(ip)
		}
		return unix.IoctlIfreq(fd, request, r)
	}
	if err := cmp.Or(socketErr, ioctl(tun, unix.TUNSETIFF, unix.IFF_TUN|unix.IFF_NO_PI, nil), ioctl(socket, unix.SIOCSIFADDR, 0, address),
		ioctl(socket, unix.SIOCSIFNETMASK, 0, []byte{255, 255, 255, 0}), ioctl(socket, unix.SIOCSIFFLAGS, unix.IFF_UP, nil)); err != nil {
		return err
	}
	if len(os.Args) == 1 {
		return cmp.Or(unix.Bind(socket, &unix.SockaddrInet4{Addr: [4]byte(address), Port: 4222}), unix.Listen(socket, 16),
			unix.Sendmsg(3, []byte{0}, unix.UnixRights(tun, socket), nil, 0))
	}
	if err := cmp.Or(unix.Sendmsg(3, []byte{0}, unix.UnixRights(tun), nil, 0), unix.Close(3)); err != nil {
		return err
	}
	return unix.Exec(os.Args[1], os.Args[1:], os.Environ())
}

// newSubnet makes one whose first host leads to a NATS server. It skips the test where that is not allowed.
func newSubnet(t *testing.T, to *server.Server) *subnet {
	s := &subnet{t: t}
	first := &exec.Cmd{}
	listening := s.attach(first)
	if out, err := first.CombinedOutput(); err != nil {
		t.Skipf("a network namespace with a TUN device cannot be made here: %v %s", err, out)
	}
	socket := <-listening
	defer socket.Close()
	listener, err := net.FileListener(socket)
	failOn(t, err)
	s.server = startRelay(t, listener, to).Addr()
	return s
}

// attach changes cmd so that it runs as the next host. The channel gets the listening socket, if cmd has no arguments.
func (s *subnet) attach(cmd *exec.Cmd) <-chan *os.File {
	s.hosts++
	host, listening := s.hosts, make(chan *os.File, 1)
	pair, socketErr := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	self, err := os.Executable()
	failOn(s.t, errors.Join(socketErr, err))
	theirs := os.NewFile(uintptr(pair[1]), "socket")
	cmd.Path, cmd.Args, cmd.ExtraFiles = self, append([]string{self}, cmd.Args...), []*os.File{theirs}
	cmd.Env = append(cmd.Environ(), fmt.Sprint(hostVariable, "=", host))
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWNET}
	if a := cmd.SysProcAttr; os.Getuid() != 0 {
		a.Cloneflags |= unix.CLONE_NEWUSER
		a.UidMappings, a.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}, []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}}
	}
	s.t.Cleanup(func() {
		theirs.Close()
		s.ports[host].Load().Close()
	})
	go func() {
		defer close(listening)
		fds := receiveDescriptors(pair[0])
		if unix.Close(pair[0]); len(fds) == 0 {
			return
		}
		s.ports[host].Store(os.NewFile(uintptr(fds[0]), "tun"))
		if len(fds) > 1 {
			listening <- os.NewFile(uintptr(fds[1]), "listener")
		}
		s.forward(host)
	}()
	return listening
}

func receiveDescriptors(socket int) (fds []int) {
	control, size, err := make([]byte, unix.CmsgSpace(8)), 0, error(unix.EINTR)
	for err == unix.EINTR {
		_, size, _, _, err = unix.Recvmsg(socket, make([]byte, 1), control, unix.MSG_CMSG_CLOEXEC)
	}
	if messages, _ := unix.ParseSocketControlMessage(control[:max(size, 0)]); len(messages) == 1 {
		fds, _ = unix.ParseUnixRights(&messages[0])
	}
	return fds
}

// forward passes a host's IPv4 packets on, until its device is closed.
func (s *subnet) forward(from int) {
	const destinationsLastByte = 19
	packet := make([]byte, 1<<16)
	for count := 1; ; count++ {
		size, err := s.ports[from].Load().Read(packet)
		if err != nil {
			return
		}
		switch to, cutOff := int(packet[destinationsLastByte]), int(s.cutOff.Load()); {
		case packet[0]>>4 != 4 || to == 0 || to >= len(s.ports):
		case from == cutOff || to == cutOff || s.lossy.Load() && count%lossPeriod == 0:
			s.dropped.Add(1)
		default:
			s.ports[to].Load().Write(packet[:size])
		}
	}
}

// awaitDrops waits until so many packets have been lost.
func (s *subnet) awaitDrops(count int64) {
	waitUntil(s.t, func() bool { return s.dropped.Load() >= count }, func() string { return "too few packets were sent" })
}

// hostOfB is node b's number on the subnet of a siteOnSubnet.
const hostOfB = 3

// siteOnSubnet puts each node in a namespace of its own. The runner stays on loopback.
func siteOnSubnet(t *testing.T) (*site, *subnet) {
	nats := startNATS(t, withPassword(server.Options{}))
	s := newSubnet(t, nats)
	start := func(name string) *nodeProcess {
		n := newNode(t, name, "--allow-native --join "+joinURL(s.server))
		s.attach(n.Cmd)
		return n.start()
	}
	return &site{t, "--join " + joinURL(nats.Addr()), start("a"), start("b")}, s
}
