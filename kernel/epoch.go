package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A Go program goes on after it has terminated: its servers unwind, and then a fresh main may start
// more tasks. So each termination begins an epoch, whose number is in every message. Another machine's
// request may overtake the first machine's word, and a machine enters the epoch at whichever comes first.
// No deferred call then finds a server that has yet to hear. Everything here needs every lock.

// How far Network.Epoch advances says which kind of termination it was. No machine is two
// behind, since each has answered the waves that come between.
const (
	serversUnwind = 1
	runEnds       = 2
)

// enterEpoch does this machine's part of a termination, unless it has done that already.
func (k *Kernel) enterEpoch(epoch uint8) {
	net := &k.tables.Network
	switch epoch - net.Epoch {
	case serversUnwind:
		net.Epoch = epoch
		if own := k.census(); own.Unfinished == 0 && own.AtTerminate != 0 {
			k.terminateGo(uint32(own.AtTerminate))
		}
	case runEnds:
		if net.Epoch = epoch; k.machine == 0 {
			k.terminateGo(0)
		} else {
			k.dropUnjoined()
		}
	}
}

// dropUnjoined frees the slots and results of the tasks that nobody has joined. On the first machine the fresh main does that.
func (k *Kernel) dropUnjoined() {
	for id := range k.tables.Used {
		if t := k.task(id + 1); t.State == abi.Dead && t.Joinable {
			if t.Result > 0 {
				k.heap.Free(abi.Addr(t.Result))
			}
			t.Joinable = false
			k.freeTask(t)
		}
	}
}
