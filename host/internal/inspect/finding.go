package inspect

import (
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

var _ snapshot.Checked = machine{}

func (m machine) FramesAt(returnAddress abi.Addr) []snapshot.Frame {
	return slices.Collect(debuginfo.ForSnapshot(slices.Values(m.info.FramesAt(returnAddress))))
}

// Expression tries the static variables alone first, since their names mean the same to every task.
func (m machine) Expression(object abi.FindingObject, tasks []*abi.Task) string {
	read := m.Words(0)
	if object.Address < abi.ProgramEnd {
		if text := debuginfo.Expression(object, m.info.Statics(), read); text != "" {
			return text
		}
	}
	var locals []debuginfo.Variable
	for _, t := range tasks {
		frames := 0
		for _, variables := range m.info.Locals(m.Context(t), read) {
			if locals, frames = append(locals, variables...), frames+1; frames == maxFramesSearched {
				break
			}
		}
	}
	return debuginfo.Expression(object, locals, read)
}
