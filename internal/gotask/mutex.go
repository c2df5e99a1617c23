package gotask

import "sync"

// A Mutex guards package variables against the preemptive tasks of the same SBC. Its
// holder is not preempted, so an ordinary task waits for one only if that has had to wait for the collector.
type Mutex struct{ mu sync.Mutex }

// Lock takes m.
func (m *Mutex) Lock() {
	holdPreemption()
	m.mu.Lock()
}

// Unlock releases m.
func (m *Mutex) Unlock() {
	m.mu.Unlock()
	allowPreemption()
}
