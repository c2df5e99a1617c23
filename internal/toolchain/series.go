package toolchain

import (
	"fmt"
	"go/version"
	"strings"
)

// A series is a major release of Go, such as 1.26, that the port supports.
type series struct {
	tested string   // the release that was tested, which names the series
	own    patchSet // applied after the common one
}

// supported has the oldest series first. docs/design.md says how to add one.
var supported = []series{
	{tested: "go1.26.8"},
	{tested: "go1.27.3", own: patchSet{
		added: map[string]string{"os/signal/relay.go": "files/go1.27/relay.go.txt"},
	}},
}

const (
	oldestGo             = "1.26.4" // as in go.mod
	firstWithGOTOOLCHAIN = "go1.21" // the first Go that obeys GOTOOLCHAIN
)

func tooOld(goversion string) bool { return version.Compare(goversion, "go"+oldestGo) < 0 }

// seriesOf returns the series of a version of Go, or says how to get a Go that has one.
func seriesOf(goversion string) (series, error) {
	for _, s := range supported {
		if version.Lang(goversion) == version.Lang(s.tested) && !tooOld(goversion) {
			return s, nil
		}
	}
	newest := supported[len(supported)-1].tested
	remedy := "have Go fetch and use one that fits:\n    export GOTOOLCHAIN=" + newest
	if version.IsValid(goversion) && version.Compare(goversion, firstWithGOTOOLCHAIN) < 0 {
		remedy = "install Go " + strings.TrimPrefix(newest, "go")
	}
	return series{}, fmt.Errorf("the go command is %s, but the board needs a release from go%s to %s.x; %s", goversion, oldestGo, version.Lang(newest), remedy)
}
