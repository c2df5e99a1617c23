package main

import (
	"fmt"

	"github.com/concurrent-c/backplane/board/hosted"
	"github.com/concurrent-c/backplane/internal/abi"
)

// The network keeps only what the real one promises: the messages from one machine to another arrive
// once and in order. Each ring and each such route goes at its own pace, and a node that has
// found nothing to send, or no room, does not look again until its kernel rings.

// maxSteps is far more than any program needs.
const maxSteps = 500_000

// A node is a machine with its end of the network.
type node struct {
	*hosted.Machine
	number int
	heap   heap

	routes  []*route      // from each other machine
	orders  []abi.Message // its own, for its kernel
	sending *route        // which has taken its latest message
	pump    func()
	order   func()

	asleep, refused, halted bool
	delivered               uint64 // counted messages

	constructions int
	constructed   bool
	exiting       bool // one of its tasks has made OpExit
}

// A route holds the messages that are under way from one machine to another.
type route struct {
	from    int
	to      *node
	packets []packet
	deliver func()
}

type packet struct {
	abi.Message
	payload []byte
}

var messageNames = map[abi.MessageKind]string{
	abi.MessageRequest: "request", abi.MessageAnswer: "answer", abi.MessageCancel: "cancel", abi.MessageCancelled: "cancelled",
	abi.MessageDoubt: "doubt", abi.MessageProbe: "probe", abi.MessageCensus: "census", abi.MessageResume: "resume",
	abi.MessageExit: "exit", abi.MessageHalt: "halt",
}

func (p packet) String() string {
	name := messageNames[p.Kind]
	if p.Kind == abi.MessageRequest || p.Kind == abi.MessageAnswer {
		name += " " + opNames[abi.Op(p.Op)]
	}
	return fmt.Sprintf("%s, epoch %d, task %#x, %#x", name, p.Epoch, p.Task, p.Args)
}

// connect makes the nodes. Their rings begin just before the place where they wrap.
func (l *lan) connect() {
	for number, machine := range l.machine.Machines {
		n := &node{Machine: machine, number: number, heap: heap{machine, map[abi.Addr]uint64{}}}
		n.pump, n.order = l.paced(func() { l.pump(n) }), l.paced(func() { l.order(n) })
		for from := range l.machines {
			r := &route{from: from, to: n}
			r.deliver, n.routes = l.paced(func() { l.deliver(r) }), append(n.routes, r)
		}
		for _, ring := range []*abi.MessageRing{&n.Link.In, &n.Link.Out} {
			start := uint64(len(ring.Data) - 8*l.random.IntN(64))
			ring.Head.Store(start)
			ring.Tail.Store(start)
			ring.ReaderWaits.Store(0)
			ring.WriterWaits.Store(0)
		}
		l.nodes = append(l.nodes, n)
	}
}

// paced makes some events so slow that they happen only once in many times that they are chosen.
func (l *lan) paced(event func()) func() {
	lag := oneOf(generator{Rand: l.random}, 1, 1, 1, 1, 4, 24)
	return func() {
		if l.random.IntN(lag) == 0 {
			event()
		}
	}
}

func (l *lan) Events(events []func()) []func() {
	l.steps++
	require(l.steps < maxSteps, "the run has not ended after %d steps", maxSteps)
	for _, n := range l.nodes {
		if n.halted {
			continue
		}
		if len(n.HostDoorbell) != 0 {
			<-n.HostDoorbell
			n.asleep, n.refused = false, false
		}
		if r := n.sending; !n.asleep && (r == nil || len(r.packets) < l.window || r.to.halted) {
			events = append(events, n.pump)
		}
		if len(n.orders) != 0 {
			events = append(events, n.order)
		}
		for _, r := range n.routes {
			if len(r.packets) != 0 && !n.refused {
				events = append(events, r.deliver)
			}
		}
	}
	return events
}

// pump takes one message from a kernel, or falls asleep.
func (l *lan) pump(n *node) {
	ring := &n.Link.Out
	if ring.Used() == 0 {
		ring.ReaderWaits.Store(1)
		n.asleep = true
		return
	}
	var p packet
	tail := ring.Tail.Load()
	payload := ring.Get(tail, p.Bytes())
	p.payload = make([]byte, p.Size)
	ring.Get(payload, p.payload)
	require(int(p.Machine) != n.number && int(p.Machine) < l.machines, "machine %d has sent a message to no other", n.number)
	n.sending = l.nodes[p.Machine].routes[n.number]
	n.sending.packets = append(n.sending.packets, p)
	l.count(caseCancel, p.Kind == abi.MessageCancel)
	l.count(caseDoubt, p.Kind == abi.MessageDoubt)
	l.count(caseRelief, p.Kind == abi.MessageResume && p.Args[0] != 0)
	if ring.Consume(tail + p.Length()) {
		n.Raise(hosted.HostIRQ)
	}
}

// deliver gives a kernel some of a route's messages, if its ring has room for one.
func (l *lan) deliver(r *route) {
	if r.to.refused = !r.to.Link.In.HasRoom(); r.to.refused {
		return
	}
	count := 1 + l.random.IntN(len(r.packets))
	for _, p := range r.packets[:count] {
		p.Machine = uint8(r.from)
		l.put(r.to, p)
	}
	r.packets = r.packets[count:]
}

func (l *lan) order(n *node) {
	n.orders[0].Machine = uint8(n.number)
	l.put(n, packet{Message: n.orders[0]})
	n.orders = n.orders[1:]
}

func (l *lan) put(n *node, p packet) {
	if l.verbose {
		l.log("machine %d to %d: %v", p.Machine, n.number, p)
	}
	ring := &n.Link.In
	head := ring.Head.Load()
	ring.Put(ring.Put(head, p.Bytes()), p.payload)
	ring.Head.Store(head + p.Length())
	n.delivered += uint64(bit(p.Kind.Counted()))
	n.Raise(hosted.HostIRQ)
}

// orderAll has every node give its kernel a message.
func (l *lan) orderAll(kind abi.MessageKind, argument int64) {
	for _, n := range l.nodes {
		n.orders = append(n.orders, abi.Message{Kind: kind, Args: [6]uint64{uint64(argument)}})
	}
}

// heap is a Go program's global heap on one machine. It gives out no address twice.
type heap struct {
	machine *hosted.Machine
	sizes   map[abi.Addr]uint64 // of the blocks that are in use
}

func (h *heap) Alloc(size uint64) abi.Addr {
	addr := h.machine.Alloc(size + 1)
	h.sizes[addr] = size
	return addr
}

func (h *heap) Bytes(addr abi.Addr) []byte {
	size, inUse := h.sizes[addr]
	require(inUse, "the heap has no block at %#x", int(addr))
	return h.machine.From(addr)[:size]
}

func (h *heap) Free(addr abi.Addr) {
	clear(h.Bytes(addr))
	delete(h.sizes, addr)
}

// store returns a new block with the pattern of a key, which also decides its size.
func (h *heap) store(key int) abi.Addr {
	addr := h.Alloc(valueSize(key))
	fill(h.Bytes(addr), 0, key)
	return addr
}

// fetch frees a block, and reports whether it was as store made it.
func (h *heap) fetch(addr abi.Addr, key int) bool {
	defer h.Free(addr)
	value := h.Bytes(addr)
	return uint64(len(value)) == valueSize(key) && intact(value, 0, key)
}

func valueSize(key int) uint64 { return uint64(1 + key*29%90) }

// fill writes the pattern of a key into data, from an index on.
func fill(data []byte, from, key int) {
	for i := from; i < len(data); i++ {
		data[i] = patternByte(key, i)
	}
}

// intact reports whether data is as fill left it.
func intact(data []byte, from, key int) bool {
	for i := from; i < len(data); i++ {
		if data[i] != patternByte(key, i) {
			return false
		}
	}
	return true
}

func patternByte(key, i int) byte { return byte(37*key + 11*i + 1) }
