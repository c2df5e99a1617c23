package value

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"strconv"
	"strings"

	"github.com/concurrent-c/backplane/internal/debuginfo"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// This file converts between the program's values and those of the host's Go code.

// Decode stores v in what into points to. It changes nothing if it fails.
func (s Scope) Decode(v Value, into any) error {
	to := reflect.ValueOf(into)
	if to.Kind() != reflect.Pointer || to.IsNil() {
		return fmt.Errorf("the value must go to a pointer that is not nil, not to %T", into)
	}
	result := reflect.New(to.Type().Elem()).Elem()
	if err := s.decode(v, result, 0); err != nil {
		return err
	}
	to.Elem().Set(result)
	return nil
}

func (s Scope) decode(v Value, to reflect.Value, depth int) error {
	v, err := s.plain(v)
	if err != nil {
		return err
	}
	switch to.Kind() {
	case reflect.String:
		text, err := s.fullText(v)
		to.SetString(text)
		return err
	case reflect.Slice, reflect.Array, reflect.Struct:
		if to.Kind() == reflect.Slice && v.Type.Kind == debuginfo.Array {
			if err := s.checkWhole(v); err != nil {
				return err
			}
			to.Set(reflect.MakeSlice(to.Type(), int(v.Type.Count), int(v.Type.Count)))
		}
		return eachPart(v, to, depth, s.decode)
	}
	if v.Type.Kind >= debuginfo.Array {
		return mismatch(v, to)
	}
	n, err := s.integer(v)
	if err != nil {
		return err
	}
	if v.Type.Kind == debuginfo.Process {
		n = s.pidOf(snapshot.Hex(n.Uint64()))
	}
	switch isFloat := v.Type.Kind == debuginfo.Float; {
	case isFloat && to.CanFloat() && !to.OverflowFloat(floatOf(n, v.Type.Size)):
		to.SetFloat(floatOf(n, v.Type.Size))
	case isFloat != to.CanFloat(), !isFloat && !to.CanInt() && !to.CanUint() && to.Kind() != reflect.Bool:
		return mismatch(v, to)
	case to.Kind() == reflect.Bool:
		to.SetBool(n.Sign() != 0)
	case to.CanInt() && n.IsInt64() && !to.OverflowInt(n.Int64()):
		to.SetInt(n.Int64())
	case to.CanUint() && n.IsUint64() && !to.OverflowUint(n.Uint64()):
		to.SetUint(n.Uint64())
	default:
		return fmt.Errorf("%s does not fit in Go's %v", s.Show(v).Text, to.Type())
	}
	return nil
}

func mismatch(v Value, other reflect.Value) error {
	return fmt.Errorf("the program's %s does not match Go's %v", v.Type.Name, other.Type())
}

// pidOf is 0 for a null process, and for one that has gone.
func (s Scope) pidOf(handle snapshot.Hex) *big.Int {
	if p := s.ByHandle(handle); p != nil && handle != 0 {
		return big.NewInt(int64(p.PID))
	}
	return new(big.Int)
}

// checkWhole says why not all of an array can be read. The program may have left any length in a Go slice.
func (s Scope) checkWhole(v Value) error {
	switch t := v.Type; {
	case t.Size == 0 && !s.Info.Go():
		return fmt.Errorf("the length of %s is not known", t.Name)
	case t.Count > t.Size:
		return fmt.Errorf("%s cannot have %d elements", t.Name, t.Count)
	case v.InMemory && t.Size != 0:
		_, err := s.Bus(s.SBC, v.Addr, t.Size)
		return err
	}
	return nil
}

// isText reports whether v is an array of characters or a pointer to them.
func isText(v Value) bool {
	return (v.Type.Kind == debuginfo.Array || v.Type.Kind == debuginfo.Pointer) && v.Type.Elem().Char
}

// fullText is the whole of a string, or any other value as it is shown.
func (s Scope) fullText(v Value) (string, error) {
	if !isText(v) {
		if !v.InMemory && v.bytes == nil {
			return "", errNotKept
		}
		return s.Show(v).Text, nil
	}
	if v.Type.Kind == debuginfo.Pointer || v.Type.Size == 0 && !s.Info.Go() {
		first, err := s.target(v)
		if err != nil {
			return "", err
		}
		return s.terminated(first.Addr)
	}
	if err := s.checkWhole(v); err != nil {
		return "", err
	}
	data, err := s.read(v, v.Type.Size)
	if !s.Info.Go() {
		data, _, _ = bytes.Cut(data, []byte{0})
	}
	return string(data), err
}

// terminated reads a C string.
func (s Scope) terminated(addr snapshot.Hex) (string, error) {
	var text []byte
	for char := make([]byte, 1); ; addr++ {
		if err := s.Read(s.SBC, addr, char); err != nil || char[0] == 0 {
			return string(text), err
		}
		text = append(text, char[0])
	}
}

// eachPart pairs the elements of two arrays, or a Go structure's exported fields with the members of their names.
func eachPart(v Value, other reflect.Value, depth int, visit func(Value, reflect.Value, int) error) error {
	switch isStruct := other.Kind() == reflect.Struct; {
	case depth > maxDepth:
		return fmt.Errorf("%s is nested too deeply", v.Type.Name)
	case isStruct && v.Type.Kind == debuginfo.Struct:
		all := members(v)
		for i := range other.NumField() {
			field := other.Type().Field(i)
			if !field.IsExported() {
				continue
			}
			part, err := memberFor(all, field.Name)
			if err == nil {
				err = visit(part, other.Field(i), depth+1)
			}
			if err != nil {
				return fmt.Errorf("field %s: %w", field.Name, err)
			}
		}
	case isStruct || v.Type.Kind != debuginfo.Array:
		return mismatch(v, other)
	case uint64(other.Len()) != v.Type.Count:
		return fmt.Errorf("%s has %d elements, not %d", v.Type.Name, v.Type.Count, other.Len())
	default:
		for i := range other.Len() {
			if err := visit(v.element(uint64(i)), other.Index(i), depth+1); err != nil {
				return fmt.Errorf("element %d: %w", i, err)
			}
		}
	}
	return nil
}

// memberFor finds the member of a name, or else the one whose name differs only in case and underscores.
func memberFor(all []member, name string) (Value, error) {
	var found []Value
	for _, m := range all {
		if m.name == name {
			return m.Value, nil
		}
		if strings.EqualFold(strings.ReplaceAll(m.name, "_", ""), strings.ReplaceAll(name, "_", "")) {
			found = append(found, m.Value)
		}
	}
	switch len(found) {
	case 0:
		return Value{}, errors.New("the program's structure has no such member")
	case 1:
		return found[0], nil
	}
	return Value{}, errors.New("the program's structure has several such members")
}

// Assign gives v a Go value, by calling store for each scalar and string in it.
// It stores nothing unless all of them fit.
func (s Scope) Assign(v Value, from any, store func(snapshot.Hex, []byte) error) error {
	if from == nil {
		if kind := v.Type.Kind; kind != debuginfo.Pointer && kind != debuginfo.Process {
			return fmt.Errorf("%s cannot be nil", v.Type.Name)
		}
		from = "NULL"
	}
	// Bit-fields share bytes, so each is encoded again after the one before has been stored.
	if err := s.assign(v, reflect.ValueOf(from), 0, func(snapshot.Hex, []byte) error { return nil }); err != nil {
		return err
	}
	return s.assign(v, reflect.ValueOf(from), 0, store)
}

func (s Scope) assign(v Value, from reflect.Value, depth int, store func(snapshot.Hex, []byte) error) error {
	v, err := s.plain(v)
	if err != nil {
		return err
	}
	var text string
	switch kind := v.Type.Kind; {
	case from.Kind() == reflect.Slice || from.Kind() == reflect.Array || from.Kind() == reflect.Struct:
		return eachPart(v, from, depth, func(v Value, from reflect.Value, depth int) error { return s.assign(v, from, depth, store) })
	case from.Kind() == reflect.String:
		if text = from.String(); kind == debuginfo.Array && isText(v) {
			text = strconv.Quote(text)
		}
	case kind >= debuginfo.Process: // a pid is no process value
		return mismatch(v, from)
	case from.CanInt() && from.Int() < 0 && kind != debuginfo.Signed && kind != debuginfo.Float:
		return fmt.Errorf("%d does not fit in %s", from.Int(), v.Type.Name)
	case from.CanInt():
		text = strconv.FormatInt(from.Int(), 10)
	case from.CanUint():
		text = strconv.FormatUint(from.Uint(), 10)
	case from.CanFloat() && kind == debuginfo.Float:
		text = strconv.FormatFloat(from.Float(), 'g', -1, 64)
	case from.Kind() == reflect.Bool && kind != debuginfo.Float:
		text = strconv.FormatBool(from.Bool())
	default:
		return mismatch(v, from)
	}
	data, err := s.Encode(v, text)
	if err != nil {
		return err
	}
	return store(v.Addr, data)
}
