package kernel

import (
	"time"

	"github.com/concurrent-c/backplane/internal/abi"
)

// The first machine decides whether a program on several has ended or is deadlocked, by Mattern's four
// counters. In a first wave each machine, when it is next quiet, says how many messages it has received. In a second
// it says at once how many it has sent. If the totals agree, no message is under way, and none was sent between the waves.
//
// A server may offer a delay beside its terminate, and so wake by itself. The second wave therefore freezes
// the timers, and the verdict is about one moment on all machines. Everything here needs every lock.

// The pauses between enquiries. A program whose first machine has finished is likely to end soon.
const (
	pauseWhenFinished = int64(10 * time.Millisecond)
	pauseWhenStuck    = int64(100 * time.Millisecond)
	frozenTick        = int64(time.Millisecond)
)

// checkEndOfAll is checkEnd's decision when there are several machines. No task here is ready.
func (k *Kernel) checkEndOfAll() {
	net := &k.tables.Network
	k.releaseSenders()
	switch own := k.census(); {
	case own.Unfinished != 0 && own.Wakers != 0:
	case net.Probed:
		net.Probed = false
		k.transmitCensus(own)
	case k.machine == 0 && net.Wave.Awaited == 0:
		due := net.Wave.Failed + pauseWhenStuck
		if own.Unfinished == 0 {
			due = net.Wave.Failed + pauseWhenFinished
		}
		if net.Wave.Failed != 0 && k.cpu.Now() < due {
			k.advanceAlarm(due) // this SBC then wakes, and the machine falls idle again
		} else {
			k.beginWave(abi.ProbeArgs{}, own)
		}
	}
}

// standsAlone reports whether this machine decides its own end: the others cannot reach it yet, or have gone.
func (k *Kernel) standsAlone() bool {
	net := &k.tables.Network
	return net.Machines <= 1 || net.Constructing && !net.Open || net.ExitTask != 0
}

func (k *Kernel) beginWave(probe abi.ProbeArgs, own abi.Census) {
	wave := &k.tables.Network.Wave
	wave.ProbeArgs, wave.Awaited, wave.Total = probe, uint8(k.link.Machines-1), own
	m := abi.Message{Kind: abi.MessageProbe}
	*abi.MessageArgs[abi.ProbeArgs](&m) = probe
	k.broadcast(m)
}

func (k *Kernel) broadcast(m abi.Message) {
	for m.Machine = 1; uint64(m.Machine) < k.link.Machines; m.Machine++ {
		k.transmit(m, nil, nil)
	}
}

func (k *Kernel) takeProbe(probe abi.ProbeArgs) {
	net := &k.tables.Network
	if probe.Second == 0 {
		net.Probed = true
		return
	}
	own := k.census()
	net.Frozen = probe.Freeze != 0 && own.Unfinished == 0
	k.transmitCensus(own)
}

func (k *Kernel) transmitCensus(own abi.Census) {
	m := abi.Message{Kind: abi.MessageCensus}
	*abi.MessageArgs[abi.Census](&m) = own
	k.transmit(m, nil, nil)
}

func addCensus(total *abi.Census, c abi.Census) {
	total.Sent, total.Received = total.Sent+c.Sent, total.Received+c.Received
	total.Unfinished, total.AtTerminate = total.Unfinished+c.Unfinished, total.AtTerminate+c.AtTerminate
	total.Wakers, total.Holding = total.Wakers+c.Wakers, total.Holding+c.Holding
}

// takeCensus counts one machine's answer, and acts once a wave is complete.
func (k *Kernel) takeCensus(c abi.Census) {
	wave := &k.tables.Network.Wave
	if wave.Awaited == 0 {
		return
	}
	addCensus(&wave.Total, c)
	if wave.Awaited--; wave.Awaited != 0 || k.standsAlone() {
		return
	}
	switch total := wave.Total; {
	case wave.Second != 0:
		addCensus(&total, k.census())
		k.conclude(total)
	case total.Sent != total.Received || total.Unfinished != 0 && total.Wakers != 0:
		wave.Failed = k.cpu.Now() + 1
	case total.Unfinished == 0:
		wave.Received = total.Received
		k.beginWave(abi.ProbeArgs{Second: 1, Freeze: 1}, abi.Census{})
	default:
		wave.Received = total.Received
		k.beginWave(abi.ProbeArgs{Second: 1}, abi.Census{})
	}
}

// conclude gives the verdict of the second wave.
func (k *Kernel) conclude(total abi.Census) {
	net := &k.tables.Network
	quiet := total.Sent == net.Wave.Received
	resume := abi.Message{Kind: abi.MessageResume}
	net.Wave.Failed = 0
	switch stuck := quiet && total.Unfinished != 0 && total.Wakers == 0; {
	case quiet && total.Unfinished == 0 && net.Wave.Freeze != 0:
		k.terminateAll(total)
	case stuck && total.Holding != 0:
		resume.Args[0] = 1
		k.relieveSenders()
	case stuck:
		k.deadlock(k.task(0))
	default:
		net.Wave.Failed = k.cpu.Now() + 1
	}
	k.broadcast(resume)
}

// terminateAll is the first machine's part in the termination of the whole program.
func (k *Kernel) terminateAll(total abi.Census) {
	switch epoch := k.tables.Network.Epoch; {
	case !k.tables.Boot.Go:
		k.terminate(0)
	case total.AtTerminate != 0:
		k.enterEpoch(epoch + serversUnwind)
	default:
		k.enterEpoch(epoch + runEnds)
	}
}

func (k *Kernel) resume(relieve bool) {
	if k.tables.Network.Frozen = false; relieve {
		k.relieveSenders()
	}
}

// tickNetwork takes every lock, and may release them first. It reports whether timers may expire.
func (k *Kernel) tickNetwork() bool {
	k.relockAll()
	if k.tables.Network.Frozen {
		k.alarm = k.after(frozenTick)
		k.cpu.SetAlarm(k.alarm)
		return false
	}
	k.releaseSenders()
	return true
}

// followExit runs this machine's exit handlers, which also write its open files, in a task of their own.
// It does so even if main has begun to run them, as a second exit would: main may be waiting for the machine that has gone.
func (k *Kernel) followExit(status int64) {
	net := &k.tables.Network
	if net.ExitTask != 0 {
		return
	}
	if !net.Open || k.tables.Boot.Go {
		k.exit(k.task(0), status)
	}
	t, err := k.allocTask(0)
	if err != ok {
		k.failMachine(k.task(0), abi.FailArgs{Error: abi.ErrNoProxy})
	}
	t.Base, t.Type, t.Joinable, t.Function = 0, 0, false, k.tables.Boot.Header.Exit
	k.start(t, t.Function, uint64(status), t.Local)
	net.ExitTask, net.Frozen, k.tables.Ending, k.tables.Outcome.Status = t.Handle, false, true, status
}
