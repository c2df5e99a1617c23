package host

import (
	"fmt"
	"strings"

	"github.com/concurrent-c/backplane/host/internal/value"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// Get reads a variable into what into points to, without stopping the machine. So a structure or an array
// may be seen half changed, unless Stop comes first. Declare a variable volatile if the program and the
// test both use it while the program runs, or the compiler may keep it in a register.
//
// The expression is as for the monitor's print: "count", "queue.slots[2].size", "parse::depth", "*head".
// "left in 6" looks among the locals of process 6, and stops a running machine for a moment.
// "0x20001000 size 4" is the number in those bytes of memory.
//
//	into       takes
//	*int, ...  an integer, an enumeration, a pointer's address or a process's pid, if it fits
//	*bool      whether such a value is not 0
//	*float64   a floating-point number, as does *float32
//	*string    the text of a char array, a char pointer or a Go string; any other value as print shows it
//	*[]T       an array or a Go slice, as does a Go array of its length
//	*struct    a structure: each exported field gets the member of its name, ignoring case and underscores
func (m *Machine) Get(expression string, into any) error {
	return m.inspect("Get", func() error {
		return m.request(expression, func(r value.Request) error {
			v, err := r.Readable(r.Text)
			if err != nil {
				return err
			}
			return r.Decode(v, into)
		})
	})
}

// Set changes a variable without stopping the machine. It takes the expressions and the
// types that [Machine.Get] does, and changes nothing unless all of the value fits.
//
// A string is the text for a char array. For any other variable it is read as the
// monitor's set reads it, so it may be an enumerator, "NULL", or an expression such as "&first".
func (m *Machine) Set(expression string, to any) error {
	return m.control("Set", func() error {
		return m.request(expression, func(r value.Request) error {
			v, err := r.Writable(r.Text)
			if err != nil {
				return err
			}
			return r.Assign(v, to, func(addr snapshot.Hex, data []byte) error { return m.target.Store(r.Scope, addr, data) })
		})
	})
}

// request calls f with the clauses of an expression taken apart. The caller holds m.mu.
func (m *Machine) request(expression string, f func(value.Request) error) error {
	r, err := value.NewRequest(strings.TrimSpace(expression), m.view, m.pause)
	defer r.Resume()
	if err == nil {
		err = f(r)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", expression, err)
	}
	return nil
}
