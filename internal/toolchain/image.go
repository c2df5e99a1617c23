package toolchain

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"

	"github.com/concurrent-c/backplane/board"
	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/util/cache"
	"github.com/concurrent-c/backplane/internal/util/tools"
	"github.com/concurrent-c/backplane/kernel"
)

// Main packages that run on the board.
const (
	Kernel   = "boot"
	Baseline = "boot/baseline"
)

// Module is this module's path. The embedded source is built as a module of its own, which needs only TamaGo.
const (
	Module = "github.com/concurrent-c/backplane"
	goMod  = "module " + Module + "\n\ngo " + oldestGo + "\n\nrequire " + tamago + " " + tamagoVersion + "\n"
	goSum  = tamago + " v1.26.5 h1:k21IAFiXGmibfPn3SYx0XLNXdqDrAgXiIgKSbI5LZ1k=\n" +
		tamago + " v1.26.5/go.mod h1:HZkb+ZkzFl8aCxAuF7exsKX+XaNM0mYG9Iv7ooX1WDY=\n"
)

// linkFlags leave room below the text for the ELF header.
var linkFlags = fmt.Sprintf("-ldflags=-T %#x -R %#x", memmap.KernelBase+0x10000, abi.PageSize)

// The command in a release archive holds the kernel already built.
//
//go:embed prebuilt
var prebuilt embed.FS

const prebuiltImage = "prebuilt/image"

// Prebuilt reports whether this command holds a kernel that is already built.
func Prebuilt() bool {
	_, err := fs.Stat(prebuilt, prebuiltImage)
	return err == nil
}

// Image returns the path of a main package's ELF file. If that has to be built,
// which needs Go and takes a while, it says so on notices.
func Image(ctx context.Context, main string, notices io.Writer) (string, error) {
	dir, err := imageDir(ctx, main, notices)
	if err != nil {
		return "", fmt.Errorf("building the kernel: %w", err)
	}
	return filepath.Join(dir, "image"), nil
}

func imageDir(ctx context.Context, main string, notices io.Writer) (string, error) {
	if main == Kernel && Prebuilt() && tuned() && os.Getenv("TAMAGO") == "" {
		image, err := prebuilt.ReadFile(prebuiltImage)
		if err != nil {
			return "", err
		}
		file, err := cache.File("image", image)
		return filepath.Dir(file), err
	}
	return buildOnce(path.Base(main), "", builderStamp, func(dir string) error {
		fmt.Fprintln(notices, "backplane: building the kernel, which is then cached")
		return build(ctx, dir, main)
	})
}

// buildOnce returns the cache's folder for what build makes of the embedded source, with the Go that stamp identifies.
// moreSource is the key of any further source.
func buildOnce(name, moreSource string, stamp func() (string, error), build func(dir string) error) (string, error) {
	source, err := SourceKey()
	if err != nil {
		return "", err
	}
	source += moreSource
	var dir string
	builder, err := stamp()
	if err == nil {
		dir, err = cache.Dir(name, cache.Variant(source, builder), build)
	}
	// If nothing can be built, use a cached image of the same source, whichever Go built it.
	if errors.Is(err, tools.ErrMissing) || errors.Is(err, cache.ErrUnwritable) {
		if other, ok := cache.LatestVariant(name, source); ok {
			return other, nil
		}
	}
	return dir, err
}

// builderStamp identifies the Go that would build an image, or says why none can.
func builderStamp() (string, error) {
	if own := os.Getenv("TAMAGO"); own != "" {
		file, err := exec.LookPath(own)
		return cache.Stamp(file), err
	}
	return goStamp()
}

// goStamp is builderStamp for stock Go.
func goStamp() (string, error) {
	installed, err := chooseGo(noModule)
	return installed.stamp(), err
}

// sources are the folders that the kernel is built from.
var sources = map[string]fs.FS{"internal": internal.Source, "kernel": kernel.Source, "board": board.Source}

// SourceKey is a cache key for the embedded source, for this package and for the choice of tuning.
func SourceKey() (string, error) {
	key, err := cache.Key(files, fmt.Sprint(tuned()))
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		if err == nil {
			key, err = cache.Key(sources[name], name, key)
		}
	}
	return key, err
}

// WriteModule makes dir a module that holds the embedded source.
func WriteModule(dir string) error {
	for name, source := range sources {
		if err := os.CopyFS(filepath.Join(dir, name), source); err != nil {
			return err
		}
	}
	return writeRequirements(dir)
}

// tuned reports whether the kernel is compiled as package tuning says, or as Go would by itself.
func tuned() bool { return os.Getenv("BACKPLANE_UNTUNED") == "" }

// BuildFlags returns the go command's flags for an image.
func BuildFlags() ([]string, error) {
	if !tuned() {
		return []string{linkFlags}, nil
	}
	file, err := profileFile()
	return append(flattenFlags(file), linkFlags), err
}

// profileFile returns the path of the profile by which the kernel is inlined.
func profileFile() (string, error) {
	profile, err := flattenProfile(kernel.Source)
	if err != nil {
		return "", err
	}
	return cache.File("profile", profile)
}

func build(ctx context.Context, dir, main string) error {
	tree := filepath.Join(dir, "module")
	defer os.RemoveAll(tree)
	err := WriteModule(tree)
	if err != nil {
		return err
	}
	toolchain, err := Find(noModule)
	if err != nil {
		return err
	}
	flags, err := BuildFlags()
	if err != nil {
		return err
	}
	image := filepath.Join(dir, "image")
	link := func() error {
		cmd := toolchain.Command(ctx, tree, toolchain.Go, slices.Concat([]string{"build", "-o", image}, flags, []string{"./internal/" + main})...)
		cmd.Env = append(cmd.Env, "GOWORK=off", "GOTMPDIR="+dir)
		_, err := tools.Output(cmd)
		return withHomeHint(err)
	}
	if err := link(); err != nil || !tuned() {
		return err
	}
	if err := arrange(tree, image); err != nil {
		return err
	}
	if err := link(); err != nil {
		return err
	}
	return returnDirectly(image)
}
