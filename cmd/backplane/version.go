package main

import (
	"cmp"
	"fmt"
	build "runtime/debug"

	"github.com/concurrent-c/backplane/host"
	"github.com/concurrent-c/backplane/internal/util/release"
)

// version is set by the Makefile. Otherwise it is the module's, as go install records it.
var version string

func init() {
	var module string
	if info, ok := build.ReadBuildInfo(); ok {
		module = info.Main.Version
	}
	release.Name = cmp.Or(version, module, "unknown")
}

func versionText() string {
	return fmt.Sprintf("%s (formats: image %d, core %d, trace %d, Go image %d)",
		release.Name, host.ImageVersion, host.CoreVersion, host.TraceVersion, host.GoImageVersion)
}
