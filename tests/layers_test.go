package tests

import (
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const modulePrefix = "github.com/concurrent-c/backplane/"

// A layer's packages may import each other, and those of the layers that it names.
// "x/..." is x with all beneath it, and a package belongs to its longest pattern.
type layer struct{ name, packages, imports string }

// layers lists them from the bottom up. A layer names only those above it in this list.
var layers = []layer{
	// Shared by the machine and the host.
	{"abi", "internal/abi/...", ""},
	{"embedded", ". internal", ""},
	{"memmap", "board/virt/memmap board/virt/tuning board/paging", "abi"},
	{"snapshot", "internal/snapshot/...", "abi"},

	// Shared by a unix executable and the host.
	{"util", "internal/util/...", ""},
	{"syncname", "internal/cc/translate/syncname", ""},
	{"debuginfo", "internal/debuginfo internal/trace", "abi snapshot util syncname"},
	{"postmortem", "internal/postmortem", "abi snapshot util debuginfo"},

	// On the machine.
	{"board", "board/...", "abi memmap"},
	{"kernel", "kernel", "abi board"},
	{"boot", "internal/boot/...", "abi board kernel snapshot postmortem"},
	{"gotask", "internal/gotask/...", "abi board kernel snapshot"},
	{"go-api", "tasks locks smp", "abi embedded gotask"},
	{"drivers", "drivers", "abi embedded memmap board go-api"},
	{"programs", "examples/... bench/programs/...", "drivers go-api"},

	// On the host. The toolchain imports the machine's packages only for their embedded source.
	{"goimage", "internal/goimage", "abi embedded"},
	{"translator", "internal/cc/translate", "syncname"},
	{"toolchain", "internal/toolchain/...", "abi embedded goimage memmap util board kernel go-api drivers"},
	{"compiler", "internal/cc/... internal/crt/... internal/abi/cheader", "abi embedded goimage util translator toolchain"},
	{"qemu", "qemu", "memmap util"},
	{"expect", "host/internal/expect", ""},
	{"network", "host/internal/network", ""},
	{"files", "host/internal/files host/internal/intercept", "abi util"},
	{"memory", "host/internal/dualport host/internal/load host/internal/serve", "abi goimage memmap util files"},
	{"devices", "host/internal/disk host/internal/serial", "memmap memory"},
	{"inspection", "host/internal/inspect host/internal/core host/internal/value", "abi memmap snapshot util debuginfo memory"},
	{"layout", "host/internal/layout", "debuginfo"},
	{"machine", "host/internal/machine host/internal/native", "abi goimage memmap snapshot util compiler toolchain qemu debuginfo network files memory devices inspection"},
	{"lan", "host/internal/lan", "abi snapshot util toolchain debuginfo network files layout memory inspection machine"},
	{"debuggers", "host/internal/control host/internal/gdb host/internal/monitor", "abi memmap snapshot util qemu debuginfo expect memory inspection machine"},
	{"checkers", "host/internal/runner host/internal/coverage host/internal/doctor", "abi snapshot util compiler toolchain debuginfo expect memory inspection machine lan"},
	{"probe", "internal/probe", "abi"},
	{"host", "host", "abi goimage snapshot util compiler toolchain debuginfo expect network inspection machine lan debuggers checkers probe"},
	{"hosttest", "host/hosttest", "host"},
	{"command", "cmd/...", "util compiler host"},

	// For development.
	{"modelcheck", "internal/modelcheck/...", "abi board kernel"},
	{"bench", "bench/...", "abi util compiler toolchain probe host"},
}

// layerOf returns nil for a package that has none.
func layerOf(pkg string) (found *layer) {
	longest := 0
	for i, l := range layers {
		for pattern := range strings.FieldsSeq(l.packages) {
			root, tree := strings.CutSuffix(pattern, "/...")
			if (pkg == root || tree && strings.HasPrefix(pkg, root+"/")) && len(root) > longest {
				found, longest = &layers[i], len(root)
			}
		}
	}
	return found
}

func TestTheLayersHaveNoCycle(t *testing.T) {
	var lower []string
	for _, l := range layers {
		for name := range strings.FieldsSeq(l.imports) {
			if !slices.Contains(lower, name) {
				t.Errorf("layer %s imports %s, which does not come before it", l.name, name)
			}
		}
		lower = append(lower, l.name)
	}
}

// The imports of tests are not restricted.
func TestImportsFollowTheLayers(t *testing.T) {
	t.Parallel()
	board := build.Default
	board.GOARCH, board.BuildTags = "riscv64", []string{"tamago"}
	unix := build.Default
	unix.CgoEnabled, unix.BuildTags = true, []string{"unixboard"}
	for name, context := range map[string]build.Context{"host": build.Default, "board": board, "unix": unix} {
		t.Run(name, func(t *testing.T) {
			graph := importGraph(t, context)
			if len(graph["kernel"]) == 0 {
				t.Fatal("the kernel's imports were not found")
			}
			for pkg, imports := range graph {
				from := layerOf(pkg)
				if from == nil {
					t.Errorf("%s is in no layer", pkg)
					continue
				}
				for _, imported := range imports {
					if to := layerOf(imported); to != nil && to != from && !slices.Contains(strings.Fields(from.imports), to.name) {
						t.Errorf("%s imports %s, but layer %s may not import layer %s", pkg, imported, from.name, to.name)
					}
				}
			}
		})
	}
}

// importGraph maps each of the module's packages to those of them that it imports in one build.
func importGraph(t *testing.T, context build.Context) map[string][]string {
	graph := map[string][]string{}
	err := fs.WalkDir(os.DirFS(".."), ".", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if name := entry.Name(); dir == "tests" || name == "testdata" || dir != "." && strings.ContainsAny(name[:1], "._") {
			return fs.SkipDir
		}
		pkg, err := context.ImportDir(filepath.Join("..", dir), 0)
		if len(pkg.GoFiles)+len(pkg.CgoFiles) == 0 {
			return nil
		}
		graph[dir] = nil
		for _, path := range pkg.Imports {
			if own, ok := strings.CutPrefix(path, modulePrefix); ok {
				graph[dir] = append(graph[dir], own)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return graph
}
