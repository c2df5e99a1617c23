package tasks

import (
	"errors"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/gotask"
	"github.com/concurrent-c/backplane/internal/gotask/flat"
)

// ErrSpec means that the type given to [Create] is not a structure of transactions.
var ErrSpec = errors.New("not a process spec")

// A spec says how to make the value of a process of one type.
type spec struct {
	typ       abi.Addr
	processes []uintptr // offsets of its Process fields
	ports     []portAt
	names     []string
}

type portAt struct {
	offset uintptr
	port
}

// transaction is implemented by every Trans.
type transaction interface {
	types() (self, argument, result reflect.Type)
}

var (
	specsLock gotask.Mutex
	specs     = map[reflect.Type]*spec{}
)

func specOf[S any]() (*spec, error) {
	t := reflect.TypeFor[S]()
	specsLock.Lock()
	defer specsLock.Unlock()
	if s := specs[t]; s != nil {
		return s, nil
	}
	if t.Kind() != reflect.Struct {
		return nil, fmt.Errorf("%w: %s is not a structure", ErrSpec, t)
	}
	s := &spec{}
	err := s.add(t, 0, "")
	if err != nil {
		return nil, fmt.Errorf("%s.%w", t, err)
	}
	if s.typ, err = gotask.ProcessType(t, nil, func() (string, []string) { return t.String(), s.names }); err != nil {
		return nil, err
	}
	specs[t] = s
	return s, nil
}

// add takes in a field. Arrays and structures of transactions are numbered through.
func (s *spec) add(t reflect.Type, offset uintptr, name string) error {
	if trans, ok := reflect.Zero(t).Interface().(transaction); ok && t.Kind() == reflect.Struct {
		if self, argument, result := trans.types(); self == t {
			return s.addTransaction(argument, result, offset, name)
		}
	}
	switch {
	case t == reflect.TypeFor[Process]():
		s.processes = append(s.processes, offset)
	case t.Kind() == reflect.Array:
		for i := range t.Len() {
			if err := s.add(t.Elem(), offset+uintptr(i)*t.Elem().Size(), fmt.Sprintf("%s[%d]", name, i)); err != nil {
				return err
			}
		}
	case t.Kind() == reflect.Struct:
		if name != "" {
			name += "."
		}
		for f := range t.Fields() {
			if err := s.add(f.Type, offset+f.Offset, name+f.Name); err != nil {
				return err
			}
		}
	default:
		return fmt.Errorf("%s: %w: it is of type %s, not a tasks.Trans", name, ErrSpec, t)
	}
	return nil
}

func (s *spec) addTransaction(argument, result reflect.Type, offset uintptr, name string) error {
	in, inErr := flat.For(argument)
	out, outErr := flat.For(result)
	if err := errors.Join(inErr, outErr); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	p := port{number: uint32(len(s.ports)), plainArgument: in.Plain(), plainResult: out.Plain(), bound: in.Bound()+out.Bound() != ""}
	s.ports, s.names = append(s.ports, portAt{offset, p}), append(s.names, name)
	return nil
}

// fill makes the value at p name a process.
func (s *spec) fill(p unsafe.Pointer, h abi.Handle, typ abi.Addr) {
	for _, offset := range s.processes {
		*(*Process)(unsafe.Add(p, offset)) = Process{h}
	}
	for _, at := range s.ports {
		at.server, at.typ = h, uint64(typ)
		*(*port)(unsafe.Add(p, at.offset)) = at.port
	}
}
