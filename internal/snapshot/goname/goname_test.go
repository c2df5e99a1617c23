package goname

import "testing"

func TestAClosureOfOursIsALibrarysWhereverItIsInlined(t *testing.T) {
	library := NewLibrary("/go/src/runtime/proc.go", "/backplane/internal/gotask/task.go")
	for _, symbol := range []string{"main.main.Run.func1", "example.com/m.TestIt.func1.Run.2"} {
		if !library.Holds(symbol, "/backplane/tasks/tasks.go") {
			t.Errorf("%s in tasks.go is taken for the user's", symbol)
		}
		if library.Holds(symbol, "/home/m/main.go") {
			t.Errorf("%s in main.go is taken for a library's", symbol)
		}
	}
}
