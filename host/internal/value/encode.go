package value

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Raw is an integer of some bytes at an address. It takes numbers of either sign.
func Raw(addr snapshot.Hex, size uint64) Value {
	return At(&debuginfo.Type{Kind: debuginfo.Unsigned, Name: fmt.Sprintf("%d bytes", size), Size: size}, addr)
}

// Encode returns the bytes that, written at v's address, give it the value of text.
func (s Scope) Encode(v Value, text string) ([]byte, error) {
	if v.Type.Kind == debuginfo.Array && v.Type.Elem().Char {
		if s.Info.Go() {
			return nil, errors.New("a Go string cannot be changed")
		}
		content, err := strconv.Unquote(text)
		if err != nil {
			return nil, fmt.Errorf("%s takes a string in double quotes", v.Type.Name)
		}
		if uint64(len(content)) >= v.Type.Count {
			return nil, fmt.Errorf("%s does not fit in %s", text, v.Type.Name)
		}
		return append([]byte(content), 0), nil
	}
	whole, err := s.container(v)
	if err != nil {
		return nil, err
	}
	n, err := s.number(v.Type, text)
	if err != nil {
		return nil, err
	}
	size, bits := v.extent()
	limit := power(bits)
	if v.Type.Kind == debuginfo.Bool {
		limit = power(1)
	} else if v.Type.Kind == debuginfo.Signed && !slices.Contains([]string{"0x", "0b"}, text[:min(2, len(text))]) {
		limit = power(bits - 1)
	}
	if n.Cmp(limit) >= 0 || n.Cmp(new(big.Int).Neg(power(bits-1))) < 0 {
		return nil, fmt.Errorf("%s does not fit in %d bits of %s", text, bits, v.Type.Name)
	}
	for i := range int(bits) {
		whole.SetBit(whole, int(v.bit)+i, n.Bit(i))
	}
	data := whole.FillBytes(make([]byte, size))
	slices.Reverse(data)
	return data, nil
}

// number gives the bits for a literal, an enumerator or an expression.
func (s Scope) number(t *debuginfo.Type, text string) (*big.Int, error) {
	if t.Kind == debuginfo.Float {
		f, err := strconv.ParseFloat(text, 8*int(t.Size))
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s is not a value of %s", text, t.Name)
		case t.Size == 4:
			return big.NewInt(int64(math.Float32bits(float32(f)))), nil
		case t.Size == 8:
			return new(big.Int).SetUint64(math.Float64bits(f)), nil
		}
		return nil, fmt.Errorf("%s cannot be set", t.Name)
	}
	if n, ok := new(big.Int).SetString(text, 0); ok {
		return n, nil
	}
	for _, e := range slices.Concat(t.Enumerators, []debuginfo.Enumerator{{Name: "NULL"}, {Name: "false"}, {Name: "true", Value: 1}}) {
		if e.Name == text {
			return big.NewInt(e.Value), nil
		}
	}
	if text == "nil" && s.Info.Go() {
		return new(big.Int), nil
	}
	if char, err := strconv.Unquote(text); err == nil && text[0] == '\'' && len(char) == 1 {
		return big.NewInt(int64(char[0])), nil
	}
	v, err := s.Eval(text)
	switch {
	case err != nil:
		return nil, err
	case v.Type.Kind == debuginfo.Float:
		return nil, fmt.Errorf("%s is not an integer", text)
	case v.InMemory && (v.Type.Kind == debuginfo.Array || v.Type.Kind == debuginfo.Function):
		return new(big.Int).SetUint64(uint64(v.Addr)), nil
	}
	return s.integer(v)
}
