package snapshot

import (
	"encoding/binary"
	"slices"

	"github.com/concurrent-c/backplane/internal/abi"
)

// MaxStackSearched is how much of each stack GuessCallers needs.
const MaxStackSearched = 64 * abi.KiB

// GuessCallers sets the LikelyCaller of each process that waits in a select.
// stack returns a process's stack from an address upwards.
func (s *Snapshot) GuessCallers(stack func(p *Process, from Hex) []byte) {
	holders := map[Hex][]*Process{} // by the server's value
	for _, p := range s.Processes {
		if p.Selects() {
			holders[p.Handle] = nil
		}
	}
	if len(holders) == 0 {
		return
	}
	for i := range s.Processes {
		p := &s.Processes[i]
		for _, word := range p.words(stack) {
			if list, ok := holders[word]; ok && word != p.Handle && (len(list) == 0 || list[len(list)-1] != p) {
				holders[word] = append(list, p)
			}
		}
	}
	for i := range s.Processes {
		server := &s.Processes[i]
		server.LikelyCaller = likelyCaller(server, holders[server.Handle])
	}
}

// words lists what p has in its registers and on its stack.
func (p *Process) words(stack func(p *Process, from Hex) []byte) []Hex {
	if p.Registers == nil {
		return nil
	}
	words := []Hex{p.Registers.X[abi.S0]}
	if p.Registers.All {
		words = slices.Clone(p.Registers.X[:])
	}
	for rest := stack(p, p.Registers.X[abi.SP]&^7); len(rest) >= 8; rest = rest[8:] {
		words = append(words, Hex(binary.LittleEndian.Uint64(rest)))
	}
	return words
}

// likelyCaller is the one holder of server's value that is not already waiting for it.
// Its creator, who is bound to know it, counts only if nobody else does.
func likelyCaller(server *Process, holders []*Process) PID {
	var found []PID
	for _, p := range holders {
		if !slices.Contains(p.WaitsFor, server.PID) {
			found = append(found, p.PID)
		}
	}
	if len(found) == 2 {
		found = slices.DeleteFunc(found, func(pid PID) bool { return pid == server.Parent })
	}
	if len(found) != 1 {
		return 0
	}
	return found[0]
}

// stack reads up to the first address that does not exist, since there is a gap above each stack.
func (d *decoder) stack(_ *Process, from Hex) (bytes []byte) {
	for len(bytes) < MaxStackSearched {
		rest := d.machine.From(abi.Addr(from) + abi.Addr(len(bytes)))
		if len(rest) == 0 {
			break
		}
		bytes = append(bytes, rest[:min(len(rest), MaxStackSearched-len(bytes))]...)
	}
	return bytes
}
