package lan

import (
	"errors"
	"fmt"

	"github.com/concurrent-c/backplane/internal/abi"
)

// checkMessage says what is wrong with a header that one machine's kernel has written for another's.
func checkMessage(m *abi.Message, from, to int) error {
	ok := m.Size == 0
	switch m.Kind {
	case abi.MessageRequest:
		ok = m.Size <= abi.MaxPayload && m.Task != 0 && int(m.Task.Machine()) == from
	case abi.MessageAnswer:
		ok = m.Size <= abi.MaxPayload && int(m.Task.Machine()) == to
	case abi.MessageCancel:
		ok = ok && int(abi.Handle(m.Args[0]).Machine()) == from
	case abi.MessageCancelled, abi.MessageDoubt:
	case abi.MessageProbe, abi.MessageResume:
		ok = ok && from == 0
	case abi.MessageCensus:
		ok = ok && to == 0
	default:
		ok = false
	}
	if !ok || from == to || int(m.Machine) != to {
		return fmt.Errorf("a message of kind %d, with %d bytes, cannot go from machine %d to machine %d", m.Kind, m.Size, from, to)
	}
	return nil
}

var errCutShort = errors.New("a message is cut short")

// putMessages checks a record from another machine and writes it into a ring from the count head on.
// It returns the count that follows it. The caller publishes that, unless there is an error.
func putMessages(ring *abi.MessageRing, head uint64, record []byte, from, to int) (uint64, error) {
	for len(record) != 0 {
		var m abi.Message
		if uint64(copy(m.Bytes(), record)) != abi.MessageSize || m.Length() > uint64(len(record)) {
			return 0, errCutShort
		}
		if err := checkMessage(&m, from, to); err != nil {
			return 0, err
		}
		m.Machine = uint8(from)
		head = ring.Put(ring.Put(head, m.Bytes()), record[abi.MessageSize:m.Length()])
		record = record[m.Length():]
	}
	return head, nil
}
