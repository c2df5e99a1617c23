package value

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// What is shown of one value.
const (
	maxValues   = 5000
	maxElements = 200
	maxString   = 1000
	maxDepth    = 20
	lineWidth   = 100
)

// Shown is a value as people read it, and as JSON.
type Shown struct {
	Text string
	Data any
}

// MarshalJSON gives Data.
func (s Shown) MarshalJSON() ([]byte, error) { return json.Marshal(s.Data) }

// Show reads v. A part that cannot be read says why, in place.
func (s Scope) Show(v Value) Shown {
	return (&shower{s, maxValues}).show(v, 0)
}

// Check says why v cannot be read, if that is so.
func (s Scope) Check(v Value) error {
	if !v.InMemory {
		return nil
	}
	_, err := s.read(v, 1)
	return err
}

type shower struct {
	Scope
	left int
}

var elided = Shown{"...", map[string]string{"unavailable": "too much to show"}}

func (s *shower) show(v Value, depth int) Shown {
	if s.left--; s.left < 0 || depth > maxDepth {
		return elided
	}
	shown, err := s.try(v, depth)
	if err != nil {
		return Shown{"<" + err.Error() + ">", map[string]string{"unavailable": err.Error()}}
	}
	return shown
}

func (s *shower) try(v Value, depth int) (Shown, error) {
	if !v.InMemory && v.bytes == nil {
		return Shown{}, errNotKept
	}
	switch v.Type.Kind {
	case debuginfo.Reference:
		to, err := s.target(v)
		return s.show(to, depth+1), err
	case debuginfo.Struct:
		if len(v.Type.Fields) != 0 && v.Type.Fields[0].Name == "__once" {
			return s.sync(v, depth)
		}
		if inner, err := s.plain(v); inner.Type != v.Type {
			return s.show(inner, depth+1), err
		}
		return s.structure(v, depth), nil
	case debuginfo.Array:
		return s.array(v, depth)
	case debuginfo.Function, debuginfo.Opaque:
		if v.InMemory {
			at := s.address(v.Addr)
			return Shown{fmt.Sprintf("%s at %s", v.Type.Name, at.Text), at.Data}, nil
		}
	}
	n, err := s.integer(v)
	if err != nil {
		return Shown{}, err
	}
	switch v.Type.Kind {
	case debuginfo.Bool:
		return Shown{fmt.Sprint(n.Sign() != 0), n.Sign() != 0}, nil
	case debuginfo.Float:
		return float(n, v.Type.Size), nil
	case debuginfo.Process:
		return s.process(snapshot.Hex(n.Uint64())), nil
	case debuginfo.Pointer:
		return s.pointer(v.Type.Elem(), snapshot.Hex(n.Uint64())), nil
	}
	for _, e := range v.Type.Enumerators {
		if n.Int64() == e.Value {
			return Shown{e.Name, e.Name}, nil
		}
	}
	if v.Type.Char {
		quoted := strconv.Quote(string([]byte{byte(n.Int64())}))
		return Shown{fmt.Sprintf("%v '%s'", n, quoted[1:len(quoted)-1]), n}, nil
	}
	return Shown{n.String(), n}, nil
}

// floatOf is the number that the bits of a floating type of some size stand for.
func floatOf(bits *big.Int, size uint64) float64 {
	switch size {
	case 4:
		return float64(math.Float32frombits(uint32(bits.Uint64())))
	case 16:
		return fromQuad(bits)
	}
	return math.Float64frombits(bits.Uint64())
}

func float(bits *big.Int, size uint64) Shown {
	f, width := floatOf(bits, size), 64
	if size == 4 {
		width = 32
	}
	text := strconv.FormatFloat(f, 'g', -1, width)
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return Shown{text, text}
	}
	return Shown{text, json.Number(text)}
}

// fromQuad rounds a long double, which has 15 bits of exponent and 112 of fraction.
func fromQuad(bits *big.Int) float64 {
	head := binary.BigEndian.Uint16(bits.FillBytes(make([]byte, maxScalar)))
	fraction := new(big.Int).Mod(bits, power(112))
	if head&0x7fff == 0x7fff && fraction.Sign() != 0 {
		return math.NaN()
	}
	mantissa, _ := fraction.SetBit(fraction, 112, 1).Float64()
	return math.Copysign(math.Ldexp(mantissa, int(head&0x7fff)-16383-112), float64(int16(head)))
}

func (s *shower) process(h snapshot.Hex) Shown {
	if h == 0 {
		return Shown{"null process", nil}
	}
	if p := s.ByHandle(h); p != nil {
		return Shown{s.Name(p.PID), map[string]any{"pid": p.PID}}
	}
	return Shown{"a process that has gone", map[string]any{"gone": true}}
}

func (s *shower) address(addr snapshot.Hex) Shown {
	text, data := addr.String(), map[string]any{"address": addr}
	if name := s.Symbol(addr); name != "" {
		text, data["symbol"] = text+" <"+name+">", name
	}
	return Shown{text, data}
}

func (s *shower) pointer(to *debuginfo.Type, addr snapshot.Hex) Shown {
	if addr == 0 {
		return Shown{"NULL", nil}
	}
	shown := s.address(addr)
	if r := s.Region(s.SBC, addr); r != nil && to.Char {
		if text, err := s.text(At(to, addr), r.Size-uint64(addr-r.Address)); err == nil {
			shown.Text += " " + text.Text
			shown.Data.(map[string]any)["string"] = text.Data
		}
	}
	return shown
}

// text reads a string of at most size bytes.
func (s *shower) text(v Value, size uint64) (Shown, error) {
	data, err := s.read(v, min(size, maxString))
	data, _, ended := bytes.Cut(data, []byte{0})
	shown := Shown{strconv.Quote(string(data)), string(data)}
	if !ended && size > maxString {
		shown.Text += "..."
	}
	return shown, err
}

func (s *shower) array(v Value, depth int) (Shown, error) {
	if v.Type.Size == 0 && v.InMemory && !s.Info.Go() { // its length is not known
		return s.pointer(v.Type.Elem(), v.Addr), nil
	}
	if v.Type.Elem().Char {
		return s.text(v, v.Type.Count)
	}
	texts, data := []string{}, []Shown{}
	for i := range v.Type.Count {
		if i == maxElements || s.left < 0 {
			texts, data = append(texts, fmt.Sprintf("... %d more", v.Type.Count-i)), append(data, elided)
			break
		}
		element := s.show(v.element(i), depth+1)
		texts, data = append(texts, element.Text), append(data, element)
	}
	return Shown{braces(texts, v.Type.Elem().Kind >= debuginfo.Array), data}, nil
}

func (s *shower) structure(v Value, depth int) Shown {
	texts, data := []string{}, map[string]Shown{}
	for _, m := range members(v) {
		data[m.name] = s.show(m.Value, depth+1)
		if texts = append(texts, m.name+" = "+data[m.name].Text); s.left < 0 {
			break
		}
	}
	return Shown{braces(texts, true), data}
}

// braces lists parts on one line, or on a line each if they may be and are too long.
func braces(parts []string, breakable bool) string {
	line := strings.Join(parts, ", ")
	if !breakable || len(line) < lineWidth && !strings.Contains(line, "\n") {
		return "{" + line + "}"
	}
	return "{\n  " + strings.ReplaceAll(strings.Join(parts, ",\n"), "\n", "\n  ") + "\n}"
}
