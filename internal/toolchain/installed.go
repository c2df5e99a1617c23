package toolchain

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// An installation is the Go that the user's go command chooses to run.
type installation struct {
	GOROOT, GOVERSION string
	series            series
}

// noModule is a folder outside any module, so that no go.mod affects which Go runs.
const noModule = "/"

// GoVersion returns the version of the Go that would build the kernel, or says why none can.
func GoVersion() (string, error) {
	installed, err := chooseGo(noModule)
	return installed.GOVERSION, err
}

// chooseGo returns the Go that runs in dir, if the port supports it. If that Go is too old,
// it is run again beside the kernel's go.mod, where GOTOOLCHAIN may let it fetch a newer one.
func chooseGo(dir string) (installation, error) {
	installed, err := goIn(dir)
	if err == nil && tooOld(installed.GOVERSION) {
		if dir, err = emptyModule(); err == nil {
			installed, err = goIn(dir, "GOWORK=off")
		}
	}
	if err == nil {
		installed.series, err = seriesOf(installed.GOVERSION)
	}
	return installed, err
}

func goIn(dir string, env ...string) (installed installation, err error) {
	path, err := tools.Go.Path()
	if err != nil {
		return installed, err
	}
	cmd := exec.Command(path, "env", "-json", "GOROOT", "GOVERSION")
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	out, err := tools.Output(cmd)
	if err != nil {
		return installed, withHomeHint(err)
	}
	err = json.Unmarshal([]byte(out), &installed)
	installed.GOVERSION, _, _ = strings.Cut(installed.GOVERSION, " ") // a distribution may add a remark
	return installed, err
}

func (i installation) command() string { return filepath.Join(i.GOROOT, "bin", "go") }

// stamp tells installations apart, even two builds of one release in one place.
func (i installation) stamp() string { return i.GOVERSION + " " + cache.Stamp(i.command()) }

// tamagoDir returns the folder of TamaGo's library, which it downloads if need be.
func (i installation) tamagoDir() (string, error) {
	dir, err := emptyModule()
	if err != nil {
		return "", err
	}
	download := func(args ...string) (string, error) {
		cmd := exec.Command(i.command(), append([]string{"mod", "download"}, args...)...)
		cmd.Dir = dir
		cmd.Env = append(cmd.Environ(), "GOWORK=off", "GOTOOLCHAIN=local", "GOROOT="+i.GOROOT)
		return tools.Output(cmd)
	}
	out, err := download("-json", tamago)
	if err != nil {
		// With -json the error's text goes to standard output, so run the command again without it.
		if _, plain := download(tamago); plain != nil {
			err = plain
		}
		return "", withHomeHint(err)
	}
	var module struct{ Dir string }
	err = json.Unmarshal([]byte(out), &module)
	return module.Dir, err
}

// emptyModule returns a folder with the kernel's go.mod and go.sum, and no source.
func emptyModule() (string, error) {
	key, err := cache.Key(files)
	if err != nil {
		return "", err
	}
	return cache.Dir("requirements", key, writeRequirements)
}

func writeRequirements(dir string) error {
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "go.mod"), []byte(goMod), 0o666),
		os.WriteFile(filepath.Join(dir, "go.sum"), []byte(goSum), 0o666))
}

// withHomeHint adds a hint to an error of the go command if $HOME cannot be written.
func withHomeHint(err error) error {
	if err == nil || unix.Access(os.Getenv("HOME"), unix.W_OK) == nil {
		return err
	}
	return fmt.Errorf("%w\nGo needs folders that it can write: set HOME, or GOCACHE and GOMODCACHE", err)
}
