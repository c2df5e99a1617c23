package inspect

import (
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// maxFramesSearched bounds the frames of each task whose variables may name an object.
const maxFramesSearched = 64

// ObjectNames reads the static variables at once, and the tasks' locals only if those name too little.
func (m machine) ObjectNames(tasks []*abi.Task) func(abi.Addr) (string, bool) {
	read := m.Words(0)
	objects := debuginfo.NewObjects(read)
	objects.Checked = m.Boot().Checked
	objects.Add(m.info.Statics(), false)
	return func(addr abi.Addr) (string, bool) {
		if text, isLocal := objects.Name(addr); text != "" {
			return text, isLocal
		}
		for _, t := range tasks {
			var frames [][]debuginfo.Variable
			for _, variables := range m.info.Locals(m.Context(t), read) {
				if frames = append(frames, variables); len(frames) == maxFramesSearched {
					break
				}
			}
			slices.Reverse(frames) // an outer function is more likely to have made the object
			objects.Add(slices.Concat(frames...), true)
		}
		tasks = nil
		return objects.Name(addr)
	}
}
