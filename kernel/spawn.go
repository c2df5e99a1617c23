package kernel

import "github.com/concurrent-c/backplane/internal/abi"

const blockAlign = 64

// A long parfor lets its branches run after so many, so that later ones reuse their slots.
const branchesPerTurn = 64

// spawn starts a task, and takes the lock of its SBC. With a type it is a process and
// a child of t; without one it stands alone, and keeps its slot until it is joined.
func (k *Kernel) spawn(t *abi.Task, args *abi.SpawnArgs, isBranch bool) {
	priority, placed := args.Priority, uint32(0)
	if isBranch {
		priority = int64(t.Base)
	}
	sbc := uint64(args.SBC) // on several machines, serve has seen that it is one of this machine's
	if args.SBC < 0 {
		placed = k.tables.Placed.Load() + 1 // two SBCs may get the same number, which does no harm
		sbc = uint64(placed)
	}
	if sbc >= k.tables.Boot.SBCs {
		sbc %= k.tables.Boot.SBCs
	}
	if !k.lockFreeSlot(uint8(sbc)) {
		return
	}

	alias := t.Alias
	t.Alias = 0
	block, err := k.checkSpawn(args, priority)
	var n *abi.Task
	if err == ok {
		n, err = k.allocTask(uint8(sbc))
	}
	if err != ok {
		answer(t, err)
		return
	}
	if args.SBC < 0 {
		k.tables.Placed.CompareAndSwap(placed-1, placed)
	}
	n.Base, n.Type, n.Joinable = int16(priority), args.Type, args.Type == 0
	sp, argument := n.Local, args.Argument
	if len(block) != 0 {
		sp = (sp - abi.Addr(len(block))) &^ (blockAlign - 1)
		copyBlock(k.cpu.At(sp), block)
		argument = uint64(sp)
	}
	if n.Function = args.Function; alias != 0 {
		n.Function = alias
	}
	k.start(n, args.Function, argument, sp)
	if args.Type != 0 {
		k.addChild(t, n, t.Ada.Masters)
		if t.Ada.NextIsDormant {
			k.makeDormant(t, n)
		}
	}
	if isBranch && args.Priority%branchesPerTurn == 0 {
		k.yield(t)
	}
	t.Context.Results().First = int64(n.Handle)
}

// checkSpawn returns the bytes that are to be copied to the new task's stack.
func (k *Kernel) checkSpawn(args *abi.SpawnArgs, priority int64) ([]byte, abi.Error) {
	switch {
	case !validPriority(priority):
		return nil, abi.ErrPriority
	case args.Size == 0:
		return nil, ok
	case args.Size > k.tables.Boot.TaskStack/2:
		return nil, abi.ErrTooLarge
	}
	if block, readable := k.cpu.Readable(abi.Addr(args.Argument), args.Size); readable {
		return block, ok
	}
	return nil, abi.ErrAddress
}

// startMain starts a task in main's slot, which no other task ever gets. Every lock is held.
func (k *Kernel) startMain(function abi.Addr, argument uint64) {
	if k.tables.Used == 0 {
		k.allocTask(0)
	}
	t := k.task(abi.MainTask)
	t.Base, t.Function = 0, function
	sp := t.Local
	if k.tables.Ending { // those who wait to terminate may still use the old main's locals
		sp = k.cpu.ExitStack()
	}
	k.start(t, function, argument, sp)
}

func (k *Kernel) start(t *abi.Task, function abi.Addr, argument uint64, sp abi.Addr) {
	if t.Handle += abi.NextGeneration; k.link != nil {
		t.Handle, t.Remote = t.Handle.OnMachine(k.machine), abi.Remote{}
	}
	t.Alias, t.Priority, t.MayDeferReply, t.ProcessorTime, t.Unsliced = 0, t.Base, false, 0, false
	t.Special, t.Ada = abi.Special{Traced: k.tracing || k.tables.Boot.Checked, Metering: k.tables.Metering}, abi.Ada{}
	*k.local(t) = abi.Local{Self: t.Handle, Gate: k.cpu.Gate(), SBC: int32(k.firstSBC) + int32(t.SBC), SBCs: int32(k.allSBCs)}

	c := &t.Context
	c.Trapped, c.X[abi.PC], c.X[abi.SP] = 0, uint64(k.tables.Boot.Header.Start), uint64(sp)
	c.X[abi.GoRoutine] = 0 // or a debugger would take the slot's last goroutine for this task's
	*abi.Args[abi.EntryArgs](c) = abi.EntryArgs{Function: function, Argument: argument, Local: t.Local}
	k.sbc(t.SBC).Active++
	k.ready(t)
}
