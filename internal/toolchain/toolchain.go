// Package toolchain builds TamaGo programs with stock Go.
//
// TamaGo's library expects a runtime that is single-threaded and calls the hooks
// of runtime/goos in place of an operating system. The port derives one from the
// installed GOROOT, as a shadow GOROOT in the cache. Go's -overlay flag would
// not do: go vet cannot enter a package that exists only in an overlay.
package toolchain

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/concurrent-c/backplane/internal/util/cache"
)

const (
	tamago        = "github.com/usbarmory/tamago"
	tamagoVersion = "v1.26.5"

	// tamagoShadow is a folder in the shadow GOROOT: TamaGo's library, with tamagoChanges.
	tamagoShadow = "tamago"
)

// tamagoChanges take virtio's two PCI transports out. They compile only for amd64, but have no build constraint.
var tamagoChanges = map[string][]byte{
	"kvm/virtio/pci.go":    nil,
	"kvm/virtio/legacy.go": []byte("package virtio\n\nconst pageSize = 4096\n"),
}

// files is this whole package. Any of it may decide what the port builds, and so it is in the cache keys.
//
//go:embed files *.go
var files embed.FS

// A Toolchain runs Go's tools for the board.
type Toolchain struct {
	Go      string   // the go command
	Version string   // such as go1.26.4; empty for TamaGo's own
	Root    string   // the shadow GOROOT; empty for TamaGo's own
	Env     []string // to be added to the environment

	// Replace is a line for a go.work, without which TamaGo's kvm/virtio does not compile. It is empty for TamaGo's own Go.
	Replace string
}

// Find returns the toolchain that is made from the Go which the go command chooses in dir.
// $TAMAGO may name the go command of TamaGo's own distribution.
func Find(dir string) (*Toolchain, error) {
	// These override the user's settings. An empty value would not override one made by go env -w.
	env := []string{"GOARCH=riscv64", "GORISCV64=rva22u64", "CGO_ENABLED=0", "GOEXPERIMENT=,", "GOFIPS140=off", "GOFLAGS=-tags=tamago,linkcpuinit -trimpath -buildvcs=false"}
	if own := os.Getenv("TAMAGO"); own != "" {
		return &Toolchain{own, "", "", append(env, "GOOS=tamago", "GOOSPKG="+tamago), ""}, nil
	}
	installed, err := chooseGo(dir)
	if err != nil {
		return nil, err
	}
	root, err := shadowGOROOT(installed)
	if err != nil {
		return nil, err
	}
	replace := fmt.Sprintf("replace %s %s => %q\n", tamago, tamagoVersion, filepath.Join(root, tamagoShadow))
	return &Toolchain{installed.command(), installed.GOVERSION, root, append(env, "GOOS=linux", "GOROOT="+root, "GOTOOLCHAIN=local"), replace}, nil
}

// Command prepares a program to run in dir, with the toolchain's environment.
func (t *Toolchain) Command(ctx context.Context, dir, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), t.Env...)
	return cmd
}

// shadowGOROOT returns the shadow of an installation's GOROOT.
func shadowGOROOT(installed installation) (string, error) {
	tamagoDir, err := installed.tamagoDir()
	if err != nil {
		return "", err
	}
	key, err := cache.Key(files, installed.stamp(), tamagoDir)
	if err != nil {
		return "", err
	}
	return cache.Dir("goroot", key, func(dir string) error {
		changed, err := installed.series.patch(os.DirFS(filepath.Join(installed.GOROOT, "src")), os.DirFS(tamagoDir))
		if err != nil {
			return fmt.Errorf("the bare-metal port does not fit %s in %s: %w\nuse the release that was tested:\n    export GOTOOLCHAIN=%s",
				installed.GOVERSION, installed.GOROOT, err, installed.series.tested)
		}
		inSrc := map[string][]byte{}
		for name, text := range changed {
			inSrc["src/"+name] = text
		}
		return errors.Join(shadow(dir, installed.GOROOT, inSrc), shadow(filepath.Join(dir, tamagoShadow), tamagoDir, tamagoChanges))
	})
}
