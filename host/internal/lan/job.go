package lan

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/network"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
)

// A guest is one machine, of either board.
type guest interface {
	link() *abi.Link
	// wake interrupts the kernel, and never blocks.
	wake()
	// syncOutput hands the job all that the program has written so far.
	syncOutput(ctx context.Context)
	// wait returns when the program has ended or ctx is done. Only in the first case has all its output been handed over.
	wait(ctx context.Context) machine.Ending
	// remains follows wait.
	remains(e machine.Ending, order stopOrder) *ending.Remains
	close()
}

var (
	errNodeStopped = errors.New("its node has been stopped")
	errRunnerLost  = errors.New("the runner has stopped answering")
)

// farewellTime is how long a node that is being stopped tries to tell a runner.
const farewellTime = time.Second

// A job is a node's part in one run.
type job struct {
	invitation
	node *Node
	mesh *network.Mesh

	ctx    context.Context // done when the runner can no longer be talked to
	cancel context.CancelCauseFunc

	inbox  inbox
	output output
	input  input
	files  remoteFiles

	// The receiver alone uses these until it has sent on boot.
	image, kernel, layouts []byte
	ordered, exiting       bool

	boot     chan bootOrder
	stop     chan stopOrder
	doorbell chan struct{} // for the pump
	failure  chan error    // the first reason for which the guest cannot go on
}

func newJob(n *Node, i invitation) (_ *job, err error) {
	j := &job{invitation: i, node: n, boot: make(chan bootOrder, 1), stop: make(chan stopOrder, 1), doorbell: make(chan struct{}, 1), failure: make(chan error, 1)}
	j.ctx, j.cancel = context.WithCancelCause(context.Background())
	j.output.job, j.input, j.files = j, newInput(j), newRemoteFiles(j)
	if j.mesh, err = network.Join(n.conn, i.Run, i.Machine, i.Machines+1, j.receive); err != nil {
		j.cancel(err)
		return nil, err
	}
	j.mesh.Watch(j.runner())
	return j, nil
}

func (j *job) runner() int { return j.Machines }

// tell sends the runner a record. It fails only once the job is over.
func (j *job) tell(record []byte) error { return j.mesh.Send(j.ctx, j.runner(), record) }

// offerTo is a send that does not wait. Each of the job's channels needs only its first value.
func offerTo[T any](c chan T, value T) {
	select {
	case c <- value:
	default:
	}
}

// receive is the mesh's Receiver.
func (j *job) receive(from int, record []byte) (taken bool) {
	var err error
	if taken = true; from != j.runner() {
		taken, err = j.inbox.deliver(record, from, j.Machine)
		offerTo(j.doorbell, struct{}{})
	} else if err = j.obey(split(record)); err != nil {
		err = fmt.Errorf("the runner has sent it something damaged: %w", err)
	}
	if err != nil {
		offerTo(j.failure, err)
	}
	return taken
}

func (j *job) obey(t tag, body []byte) error {
	switch {
	case t == tagImage && !j.ordered:
		return appendPart(&j.image, body)
	case t == tagKernel && !j.ordered:
		return appendPart(&j.kernel, body)
	case t == tagLayouts && !j.ordered:
		return appendPart(&j.layouts, body)
	case t == tagBoot && !j.ordered:
		j.ordered = true
		return decodeTo(j.boot, body)
	case t == tagInput && len(body) <= maxLine:
		offerTo(j.input.lines, slices.Clone(body))
	case t == tagReply:
		return j.files.takeReply(body)
	case t == tagExit && !j.exiting && len(body) == 1:
		j.exiting = true
		j.inbox.order(abi.Message{Kind: abi.MessageExit, Args: [6]uint64{uint64(body[0])}})
	case t == tagStop:
		return decodeTo(j.stop, body)
	default:
		return fmt.Errorf("a record with tag %d is out of place", t)
	}
	return nil
}

func decodeTo[T any](c chan T, body []byte) error {
	var value T
	err := json.Unmarshal(body, &value)
	if err == nil {
		offerTo(c, value)
	}
	return err
}

// run is the job's whole life. It says in a few words what came of it. When ctx is done, the node is stopping.
func (j *job) run(ctx context.Context) string {
	var watching sync.WaitGroup
	defer watching.Wait()
	defer j.mesh.Close()
	defer j.cancel(nil)
	watching.Go(func() { j.watch(ctx) })

	remains := j.host()
	body, _ := json.Marshal(remains)
	for part := range slices.Chunk(body, partSize) {
		j.tell(record(tagRemains, part))
	}
	j.tell(record(tagDone, nil))
	j.mesh.Flush(j.ctx, j.runner())
	switch e := remains.Ending(); {
	case remains.Err == errNodeStopped.Error() || e.Kind == machine.Interrupted && ctx.Err() != nil:
		return "this node is stopping"
	case e.Kind == machine.Interrupted && context.Cause(j.ctx) == errRunnerLost:
		return errRunnerLost.Error()
	case e.Kind == machine.Interrupted:
		return "the runner has stopped it"
	default:
		return e.String()
	}
}

// watch ends the job if its runner is lost or its node stops, and tells the runner of machines that are lost.
func (j *job) watch(nodeCtx context.Context) {
	var telling sync.WaitGroup
	defer telling.Wait()
	var giveUp <-chan time.Time
	for stopping := nodeCtx.Done(); ; {
		select {
		case peer := <-j.mesh.Lost():
			if peer == j.runner() {
				j.cancel(errRunnerLost)
			} else {
				telling.Go(func() { j.tell(record(tagLost, []byte{byte(peer)})) })
			}
		case <-stopping:
			stopping, giveUp = nil, time.After(farewellTime)
			offerTo(j.failure, errNodeStopped)
		case <-giveUp:
			j.cancel(errNodeStopped)
		case <-j.ctx.Done():
			return
		}
	}
}

// host boots the guest when it is told to, and returns its remains when it is told to stop.
func (j *job) host() *ending.Remains {
	defer j.mesh.Resume() // so that what others still send is dropped
	defer j.inbox.close()
	var g guest
	var err error
	select {
	case order := <-j.boot:
		g, err = j.bootGuest(order)
	case err = <-j.failure:
	case <-j.stop:
		return machine.Ending{Kind: machine.Interrupted}.Remains(nil)
	case <-j.ctx.Done():
		return machine.Ending{Kind: machine.Interrupted}.Remains(nil)
	}
	if err != nil {
		remains := machine.Ending{Kind: machine.NotStarted, Err: err}.Remains(nil)
		j.tell(jsonRecord(tagEnded, endNotice{Remains: *remains}))
		return remains
	}
	defer g.close()
	j.inbox.open(g)
	j.mesh.Resume()
	j.tell(record(tagBooted, nil))

	e, order, stopped := j.serve(g)
	j.inbox.close()
	j.mesh.Resume()
	g.syncOutput(j.ctx) // the runner decides how long its reader may take
	if !stopped {
		j.tell(jsonRecord(tagEnded, endNotice{*e.Remains(nil), g.link().RanHandlers.Load() != 0}))
		select {
		case order = <-j.stop:
		case <-j.ctx.Done():
		}
	}
	return g.remains(e, order)
}

func (j *job) bootGuest(o bootOrder) (_ guest, err error) {
	defer func() { // the readers of ELF are not hardened
		if r := recover(); r != nil {
			err = fmt.Errorf("the program is damaged: %v", r)
		}
	}()
	c := machine.Config{
		SBCs: o.SBCs, Slice: o.Slice, Stack: o.Stack, Args: convert[string](o.Args), Env: convert[string](o.Env), Inherited: convert[string](o.Inherited),
		Link: &machine.Link{Machine: j.Machine, Machines: j.Machines, Layouts: j.layouts, Trace: o.Trace},
	}
	if len(c.Args) == 0 {
		return nil, errors.New("the program has no name")
	}
	j.node.logf("run %.8s has begun: %.100s, as machine %d of %d", j.Run, c.Args[0], j.Machine, j.Machines)
	if j.Native {
		return j.bootNative(c, o)
	}
	return j.bootEmulated(c)
}

// serve runs a guest until it ends by itself, or until it is stopped: by an order, or because the runner is lost.
func (j *job) serve(g guest) (e machine.Ending, order stopOrder, stopped bool) {
	ctx, halt := context.WithCancel(j.ctx)
	var pumping sync.WaitGroup
	defer pumping.Wait()
	defer halt()
	pumping.Go(func() {
		if err := j.pump(ctx, g); err != nil {
			offerTo(j.failure, err)
		}
	})
	ended := make(chan machine.Ending)
	go func() { ended <- g.wait(ctx) }()
	select {
	case e = <-ended:
		return e, order, j.ctx.Err() != nil
	case err := <-j.failure:
		halt()
		<-ended
		return machine.Ending{Kind: machine.Failed, Err: err}, order, false
	case order = <-j.stop:
	}
	if j.Native && order.Report { // only the program itself can take its snapshot
		j.inbox.order(abi.Message{Kind: abi.MessageHalt})
		defer time.AfterFunc(haltTime, halt).Stop()
	} else {
		halt()
	}
	return <-ended, order, true
}

// haltTime is how long a native guest has to stop and take its snapshot. A Go program in which no task runs never does.
const haltTime = 5 * time.Second
