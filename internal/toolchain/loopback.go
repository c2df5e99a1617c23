package toolchain

// loopback gives package net the network in memory that it has for WebAssembly, so
// that the goroutines of one SBC can listen and dial, as package httptest needs.
var loopback = patchSet{
	removed: []string{
		"net/fd_posix.go", "net/fd_unix.go", "net/file_posix.go", "net/file_unix.go", "net/interface_linux.go",
		"net/mptcpsock_linux.go", "net/sendfile.go", "net/sendfile_nonwindows.go", "net/splice_linux.go", "net/writev_unix.go",
		"net/sock_cloexec.go", "net/sock_linux.go", "net/sock_posix.go", "net/unixsock_readmsg_cmsg_cloexec.go",
		"net/sockopt_linux.go", "net/sockopt_posix.go", "net/sockoptip4_linux.go", "net/sockoptip6_posix.go",
		"net/tcpsockopt_posix.go", "net/tcpsockopt_unix.go",
	},
	changes: append(unconstrained(
		"net/net_fake.go", "net/fd_fake.go", "net/file_stub.go", "net/interface_stub.go", "net/mptcpsock_stub.go",
		"net/sendfile_stub.go", "net/splice_stub.go", "net/sock_stub.go", "net/unixsock_readmsg_other.go",
		"net/sockopt_fake.go", "net/sockoptip_stub.go", "net/tcpsockopt_stub.go"),
		change{"net/fd_js.go", "net/fd_bare.go", []edit{dropBuildConstraint}},
		change{"net/ipsock_posix.go", "", []edit{{`"js", "wasip1":`, `"linux", $0`}}},
		// Programs look for this error with errors.Is, so it must not be flattened into text.
		change{"net/net_fake.go", "", []edit{{`errors\.Is\(err, syscall\.EADDRINUSE\)`, "$0 || errors.Is(err, syscall.ECONNREFUSED)"}}},
		// There is no /etc/hosts.
		change{"net/hosts.go", "", []edit{
			{`^\tis := make\(map\[string\]\[\]string\)\n`, "$0\ths[\"localhost\"] = byName{[]string{\"127.0.0.1\"}, \"localhost\"}\n"},
		}},
	),
}

// unconstrained has files built for the board that are meant for other systems.
func unconstrained(files ...string) (changes []change) {
	for _, file := range files {
		changes = append(changes, change{file, "", []edit{dropBuildConstraint}})
	}
	return changes
}
