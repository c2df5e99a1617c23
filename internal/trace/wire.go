package trace

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A part travels as a row of unsigned varints, about 15 bytes for a step. A list or
// a text follows its length. A node and its runner are of one release, so there is no version.

const (
	maxText  = 1024    // bytes; the timeline repeats a text many times
	maxCount = 1 << 53 // of events that were dropped
	ellipsis = "…"
)

func (w *wording) texts() [7]*string {
	return [...]*string{&w.transaction, &w.wait.state, &w.wait.activity, &w.accepted.state, &w.accepted.activity, &w.place.line, &w.place.source}
}

type encoder []byte

func (e *encoder) numbers(numbers ...uint64) {
	for _, n := range numbers {
		*e = binary.AppendUvarint(*e, n)
	}
}

func flag(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// moment sends a time that a stray pointer has made absurd as 0.
func (e *encoder) moment(time int64) {
	if time < 0 || time >= latest {
		time = 0
	}
	e.numbers(uint64(time))
}

func (e *encoder) text(text string) {
	if len(text) > maxText {
		text = strings.ToValidUTF8(text[:maxText-len(ellipsis)], "") + ellipsis
	}
	e.numbers(uint64(len(text)))
	*e = append(*e, text...)
}

func (p *part) encode() []byte {
	var e encoder
	e.numbers(min(p.dropped, maxCount), p.damaged, flag(p.lostTexts))
	e.moment(p.lastHeard)
	for other := range abi.MaxMachines {
		e.moment(p.firstSent[other])
		e.moment(p.firstReceived[other])
	}
	e.numbers(uint64(len(p.names)))
	for _, n := range p.names {
		e.numbers(uint64(n.handle))
		e.text(n.text)
	}
	e.numbers(uint64(len(p.wordings)))
	for _, w := range p.wordings {
		for _, text := range w.texts() {
			e.text(*text)
		}
		e.numbers(uint64(w.lock))
	}
	e.numbers(uint64(len(p.steps)))
	var previous int64
	for _, s := range p.steps {
		e.numbers(uint64(s.time-previous), uint64(s.task), uint64(s.peer), uint64(s.wording), uint64(s.call), uint64(s.number),
			uint64(uint32(s.result)), uint64(s.kind), uint64(s.state), uint64(s.home), uint64(s.machine), flag(s.byMessage),
			uint64(uint16(s.priority)), uint64(uint16(s.base)))
		previous = s.time
	}
	e.numbers(uint64(len(p.remarks)))
	for _, m := range p.remarks {
		e.numbers(uint64(m.after), uint64(m.delay), uint64(m.wording), uint64(m.sbc), uint64(m.stream))
		e.text(m.text)
	}
	return e
}

// A decoder gives only zeros once it has found damage.
type decoder struct {
	rest    []byte
	damaged bool
}

func (d *decoder) require(condition bool) {
	if !condition {
		d.rest, d.damaged = nil, true
	}
}

func (d *decoder) number(most uint64) uint64 {
	n, length := binary.Uvarint(d.rest)
	if d.require(length > 0 && n <= most); d.damaged {
		return 0
	}
	d.rest = d.rest[length:]
	return n
}

func (d *decoder) moment() int64  { return int64(d.number(latest - 1)) }
func (d *decoder) uint8() uint8   { return uint8(d.number(math.MaxUint8)) }
func (d *decoder) int16() int16   { return int16(d.number(math.MaxUint16)) }
func (d *decoder) uint32() uint32 { return uint32(d.number(math.MaxUint32)) }

func (d *decoder) index(length int) uint32 {
	index := d.uint32()
	d.require(int(index) < length)
	return index
}

// length is that of a list or a text, each of whose elements takes at least a byte.
func (d *decoder) length(most int) int {
	length := int(d.number(uint64(most)))
	if d.require(length <= len(d.rest)); d.damaged {
		return 0
	}
	return length
}

func (d *decoder) text() string { return snapshot.Printable(d.rawText()) }

func (d *decoder) rawText() string {
	length := d.length(maxText)
	text := string(d.rest[:length])
	d.rest = d.rest[length:]
	return text
}

// decodePart trusts nothing in data. If that is sound, so is every index, time and step of the part.
func decodePart(data []byte, size shape) (_ *part, ok bool) {
	d, share := decoder{rest: data}, size.share()
	p := &part{dropped: d.number(maxCount), damaged: d.number(uint64(share)), lostTexts: d.number(1) == 1, lastHeard: d.moment()}
	for other := range abi.MaxMachines {
		p.firstSent[other], p.firstReceived[other] = d.moment(), d.moment()
	}
	p.names = make([]name, d.length(1+2*share))
	for i := range p.names {
		p.names[i] = name{abi.Handle(d.number(math.MaxUint64)), d.text()}
	}
	p.wordings = make([]wording, d.length(1+share+size.pieces()))
	for i := range p.wordings {
		for _, text := range p.wordings[i].texts() {
			*text = d.text()
		}
		p.wordings[i].lock = abi.Addr(d.number(math.MaxUint64))
	}
	p.steps = make([]step, d.length(share))
	var time int64
	for i := range p.steps {
		time += d.moment()
		p.steps[i] = step{
			time: time, task: d.index(len(p.names)), peer: d.index(len(p.names)), wording: d.index(len(p.wordings)),
			call: abi.CallID(d.uint32()), number: d.uint32(), result: int32(d.uint32()),
			kind: abi.TraceKind(d.uint8()), state: abi.State(d.uint8()), home: d.uint8(), machine: d.uint8(), byMessage: d.number(1) == 1,
			priority: d.int16(), base: d.int16(),
		}
		d.require(size.allows(&p.steps[i]))
	}
	p.remarks = make([]remark, d.length(size.pieces()))
	for i := range p.remarks {
		p.remarks[i] = remark{after: d.uint32(), delay: d.moment(), wording: d.index(len(p.wordings)), sbc: d.uint8(), stream: stream(d.uint8()), text: d.rawText()}
		d.require(size.allowsRemark(&p.remarks[i]))
	}
	return p, !d.damaged && len(d.rest) == 0
}
