package value

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/debuginfo"
)

// Compare returns -1, 0 or 1 as v is less than, equal to or greater than the value of text,
// which is a literal, an enumerator or an expression. A NaN is not ordered.
func (s Scope) Compare(v Value, text string) (order int, ordered bool, err error) {
	if strings.HasPrefix(text, `"`) {
		want, err := strconv.Unquote(text)
		if err != nil {
			return 0, false, fmt.Errorf("%s is not one string in quotes", text)
		} else if !isText(v) {
			return 0, false, fmt.Errorf("%s is not a string", v.Type.Name)
		}
		if s.dry {
			return 0, true, nil
		}
		got, err := s.fullText(v)
		return strings.Compare(got, want), true, err
	}
	left, err := s.exact(v)
	if err != nil {
		return 0, false, err
	}
	right, err := s.operand(v.Type, text)
	if err != nil || left == nil || right == nil {
		return 0, false, err
	}
	return left.Cmp(right), true, nil
}

// Frozen returns a copy of a scalar, which the running program cannot change. Any other value is returned as it is.
func (s Scope) Frozen(v Value) Value {
	if size, _ := v.extent(); v.Type.Kind != debuginfo.Opaque && v.Type.Kind < debuginfo.Array && size <= maxScalar+1 {
		if data, err := s.read(v, size); err == nil {
			v.InMemory, v.bytes = false, data
		}
	}
	return v
}

// exact reads a scalar. A NaN gives nil.
func (s Scope) exact(v Value) (*big.Float, error) {
	n, err := s.integer(v)
	if err != nil {
		return nil, err
	}
	if v.Type.Kind == debuginfo.Float {
		return unlessNaN(floatOf(n, v.Type.Size)), nil
	}
	return new(big.Float).SetInt(n), nil
}

func unlessNaN(f float64) *big.Float {
	if math.IsNaN(f) {
		return nil
	}
	return big.NewFloat(f)
}

// operand is what a value of type t is compared with. A literal is rounded to t, as Encode would round it.
func (s Scope) operand(t *debuginfo.Type, text string) (*big.Float, error) {
	if t.Kind != debuginfo.Float {
		n, err := s.number(t, text)
		if err != nil {
			return nil, err
		}
		return new(big.Float).SetInt(n), nil
	}
	if f, err := strconv.ParseFloat(text, 8*int(min(t.Size, 8))); err == nil {
		return unlessNaN(f), nil
	}
	v, err := s.Eval(text)
	if err != nil {
		return nil, err
	}
	return s.exact(v)
}
