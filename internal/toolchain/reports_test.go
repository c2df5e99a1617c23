package toolchain

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestTheReportsRequireTheVersionsThatTheCommandDoes(t *testing.T) {
	sums, err := os.ReadFile("../../go.sum")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(reportsGoSum) {
		if !strings.Contains(string(sums), line) {
			t.Errorf("go.sum lacks %s", line)
		}
	}
}

func TestTheEmbeddedReportsHaveAllTheirImportsWithoutANetwork(t *testing.T) {
	dir := t.TempDir()
	if err := WriteModule(dir); err != nil {
		t.Fatal(err)
	}
	if err := addReports(dir); err != nil {
		t.Fatal(err)
	}
	list := exec.Command("go", "list", "-deps", "./internal/postmortem")
	list.Dir, list.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off", "GOFLAGS=")
	if text, err := list.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, text)
	}
}
