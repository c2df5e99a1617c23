package lan

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/concurrent-c/backplane/host/internal/dualport"
	"github.com/concurrent-c/backplane/host/internal/machine"
	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/host/internal/network"
	"github.com/concurrent-c/backplane/internal/snapshot/ending"
)

// A Run is a program that runs on several machines. It is a machine.Booted.
type Run struct {
	config  machine.Config
	timeout time.Duration
	payload

	server *network.Server // nil unless the nodes are this process's own
	nodes  []*Node
	conn   *network.Conn
	mesh   *network.Mesh

	ctx     context.Context // done at Close
	cancel  context.CancelFunc
	working sync.WaitGroup

	members []*member
	events  chan event
	services

	keep        []dualport.Span // see Keep
	stopped     bool
	early       *machine.Ending // if the run ended while it was starting
	ranHandlers bool            // see endNotice
	ended       int             // the machine whose ending is the run's, or -1
}

// A member is the runner's view of one machine.
type member struct {
	offer

	// The receiver's own.
	told  map[tag]bool // what it sends only once
	parts []byte

	// Wait's own.
	booted, ended, gone bool // gone: it is lost, or has nothing more to say
	remains             *ending.Remains
}

// Start runs a program: executable, or else the one in c. The caller must Close the run.
// The context applies to the start only; a timeout of 0 is none.
func Start(ctx context.Context, c machine.Config, executable *native.Program, timeout time.Duration) (_ *Run, err error) {
	c.Machines = max(c.Machines, 1)
	if err := check(c, executable); err != nil {
		return nil, err
	}
	p, err := payloadOf(c, executable)
	if err != nil {
		return nil, err
	}
	r := &Run{config: c, timeout: timeout, payload: p, ended: -1, events: make(chan event, eventsPerMember*c.Machines)}
	r.ctx, r.cancel = context.WithCancel(context.Background())
	defer func() {
		if err != nil {
			r.Close()
		}
	}()
	dir, err := filepath.Abs(cmp.Or(c.Dir, "."))
	if err != nil {
		return nil, &machine.ConfigError{Field: "Dir", Err: err}
	}
	if err := r.openServices(p.isGo && executable == nil); err != nil {
		return nil, err
	}
	if err := r.gather(ctx, executable != nil); err != nil {
		return nil, err
	}
	order := jsonRecord(tagBoot, bootOrder{
		Go: p.isGo, SBCs: c.SBCs, Slice: c.Slice, Stack: c.Stack, Trace: c.Trace,
		Dir: []byte(dir), Args: convert[[]byte](c.Args), Env: convert[[]byte](c.Env),
		Inherited: convert[[]byte](slices.DeleteFunc(slices.Clone(c.Inherited), func(variable string) bool {
			_, value, _ := strings.Cut(variable, "=")
			return c.Network.Reveals(value)
		})),
	})
	// Main begins last, so it has done nothing if another machine cannot start.
	for number := 1; number < c.Machines; number++ {
		r.working.Go(func() { r.upload(number, order) })
	}
	if err := r.awaitBoot(ctx, r.members[1:]); err != nil {
		return nil, err
	}
	r.working.Go(func() { r.upload(0, order) })
	if err := r.awaitBoot(ctx, r.members[:1]); err != nil {
		return nil, err
	}
	return r, nil
}

func check(c machine.Config, executable *native.Program) error {
	if err := c.Check(); err != nil || executable == nil {
		return err
	}
	if c.Trace && executable.Go {
		return &machine.ConfigError{Field: "TraceFile", Err: native.ErrGoTrace}
	}
	c.Trace = false // a Link asks for that
	return native.Config{Config: c}.CheckFor(executable)
}

// gather connects to the server, finds a node for each machine, and has them join the run.
func (r *Run) gather(ctx context.Context, isNative bool) (err error) {
	access := r.config.Network
	if access.URL == "" {
		if access, err = r.startOwnNodes(ctx); err != nil {
			return err
		}
	}
	release, err := ownIdentity()
	if err != nil {
		return err
	}
	if r.conn, err = connect(ctx, access); err != nil {
		return err
	}
	count := r.config.Machines
	offers, err := search{release: release, native: isNative, wanted: count, own: r.server != nil}.find(ctx, r.conn)
	if err != nil {
		return err
	}
	for _, o := range offers {
		r.members = append(r.members, &member{offer: o, told: map[tag]bool{}})
	}
	name := rand.Text()
	if r.mesh, err = network.Join(r.conn, name, count, count+1, r.receive); err != nil {
		return err
	}
	r.startServices()
	var inviting errgroup.Group
	for number, m := range r.members {
		r.mesh.Watch(number)
		inviting.Go(func() error {
			err := invite(ctx, r.conn, m.offer, invitation{Release: release, Run: name, Machine: number, Machines: count, Native: isNative})
			m.gone = err != nil
			return err
		})
	}
	return inviting.Wait()
}

// startOwnNodes embeds a server, and starts a node in this process for each machine.
func (r *Run) startOwnNodes(ctx context.Context) (_ network.Access, err error) {
	if r.server, err = network.Embed(); err != nil {
		return network.Access{}, err
	}
	for number := range r.config.Machines {
		node, err := StartNode(ctx, NodeConfig{Access: r.server.Access(), Name: fmt.Sprintf("%02d", number), Native: true, besideRunner: true})
		if err != nil {
			return network.Access{}, err
		}
		r.nodes = append(r.nodes, node)
	}
	return r.server.Access(), nil
}

// tell sends a node a record. It fails only once the run is closed.
func (r *Run) tell(number int, record []byte) error { return r.mesh.Send(r.ctx, number, record) }

func (r *Run) upload(number int, order []byte) {
	for t, whole := range map[tag][]byte{tagImage: r.image, tagKernel: r.kernel, tagLayouts: r.layouts} {
		for part := range slices.Chunk(whole, partSize) {
			r.tell(number, record(t, part))
		}
	}
	r.tell(number, order)
}

// awaitBoot returns once some machines have started, or any has failed to.
// Constructors and a Go program's packages run on each machine, and may end the program meanwhile.
func (r *Run) awaitBoot(ctx context.Context, some []*member) error {
	for slices.ContainsFunc(some, func(m *member) bool { return !m.booted && !m.ended }) {
		ended, ranHandlers := r.ended, r.ranHandlers
		switch e, over := r.next(ctx); {
		case !over:
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case e.Err != nil:
			return e.Err
		case e.Kind == machine.PipeClosed:
			r.early = &e
			return nil
		case r.early != nil: // the first ending counts
			r.ended, r.ranHandlers = ended, ranHandlers
		default:
			r.early = &e
		}
	}
	return nil
}

// name is how messages name a machine.
func (r *Run) name(number int) string {
	if r.server != nil {
		return fmt.Sprint("machine ", number)
	}
	return fmt.Sprintf("machine %d (node %s)", number, r.members[number].Name)
}

// Close stops the machines, if they still run.
func (r *Run) Close() {
	if r.mesh != nil {
		r.stopAll(r.ctx, stopOrder{}, farewellTime)
	}
	var closing sync.WaitGroup
	for _, node := range r.nodes {
		closing.Go(node.Close)
	}
	closing.Wait()
	r.cancel()
	if r.mesh != nil {
		r.mesh.Close()
	}
	r.working.Wait()
	r.closeServices()
	if r.conn != nil {
		r.conn.Close()
	}
	if r.server != nil {
		r.server.Close()
	}
}
