package goprogram

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/goimage"
	"github.com/concurrent-c/backplane/internal/util/tools"
)

// BuildHosted is Build for the hosted board. It writes the executable that plain
// go run or go test would run, with the version of Backplane that the module requires.
func BuildHosted(ctx context.Context, o Options, out string, args []string) error {
	dir, targets, err := locate(args)
	if err != nil {
		return err
	}
	path, err := tools.Go.Path()
	if err != nil {
		return err
	}
	command := func(args ...string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, path, args...)
		cmd.Dir, cmd.Env = dir, os.Environ()
		return cmd
	}
	name, err := o.packageName(command, targets)
	if err != nil {
		return err
	}
	if err := o.checkName(args[0], name); err != nil {
		return err
	}
	file, after := lastFile+".go", ""
	if o.Test { // an external test that imports the package is initialized after all of it
		file, name = lastFile+"_test.go", strings.TrimSuffix(name, "_test")+"_test"
		if after, err = tools.Output(command("list", "-e", "-find", "-f", importOfPackage, ".")); err != nil {
			return err
		}
	}
	j := job{Options: o, goCommand: command, dir: dir, targets: targets, counters: countersInFile}
	j.add(file, fmt.Sprintf(beforeMain, name, after, abi.LinkVariable))
	if err := j.run(ctx, out); err != nil {
		return err
	}
	return goimage.Seal{}.AppendTo(out)
}

// lastFile is added to the package, under a name that has it initialized last. It keeps
// a machine other than the first from main, whether or not the program uses any task.
const lastFile = "zzzz_backplane"

// importOfPackage has go list write an import of a package, unless external tests are all that it has.
const importOfPackage = `{{if or .GoFiles .CgoFiles .TestGoFiles}}import _ {{printf "%q" .ImportPath}}{{end}}`

const beforeMain = `package %s

%s
import (
	backplane_os "os"
	backplane_time "time"
	_ "unsafe"
)

//go:linkname backplane_beforeMain backplane.beforeMain
var backplane_beforeMain func()

func init() {
	if backplane_beforeMain != nil {
		backplane_beforeMain()
	} else if machine := backplane_os.Getenv(%q); machine != "" && machine != "0" {
		backplane_time.Sleep(1 << 62)
	}
}
`
