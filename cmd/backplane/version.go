package main

import (
	"cmp"
	"fmt"
	build "runtime/debug"

	"github.com/concurrent-c/backplane/host"
)

// version is set by the Makefile. Otherwise it is the module's, as go install records it.
var version string

func versionText() string {
	var module string
	if info, ok := build.ReadBuildInfo(); ok {
		module = info.Main.Version
	}
	return fmt.Sprintf("%s (formats: image %d, core %d, trace %d)", cmp.Or(version, module, "unknown"), host.ImageVersion, host.CoreVersion, host.TraceVersion)
}
