package monitor

import (
	"strings"
	"testing"
)

func TestEachCommandWithArgumentsHasAnExample(t *testing.T) {
	for _, cmd := range commands() {
		if example := examples[cmd.Name]; strings.HasPrefix(example, cmd.Name+" ") != (cmd.Args != "") {
			t.Errorf("%s has the example %q", cmd.usage(), example)
		}
	}
}
