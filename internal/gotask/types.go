package gotask

import (
	"reflect"
	"strings"
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

// typeKey tells process types apart: by their spec, or by their function if they have none.
type typeKey struct {
	spec reflect.Type
	code uintptr
}

// A description is a type's name and those of its transactions, each ended
// by a 0, and then padded with newlines to a multiple of 16 bytes.
var (
	typesLock    Mutex
	processTypes = map[typeKey]abi.Addr{}
	descriptions = map[abi.Addr]string{}
	foreignTypes = map[string]abi.Addr{} // of processes that other machines have created here
)

// ProcessType returns the description by which the host names a process and its
// transactions. describe is called the first time.
func ProcessType(spec reflect.Type, function unsafe.Pointer, describe func() (name string, transactions []string)) (abi.Addr, error) {
	key := typeKey{spec: spec}
	if spec == nil {
		key.code = *(*uintptr)(function)
	}
	typesLock.Lock()
	defer typesLock.Unlock()
	if addr := processTypes[key]; addr != 0 {
		return addr, nil
	}
	name, transactions := describe()
	names := append([]string{name}, transactions...)
	addr, err := newType(names)
	if err == nil {
		text := strings.Join(names, "\x00") + "\x00"
		processTypes[key], descriptions[addr] = addr, text+strings.Repeat("\n", -len(text)&15)
	}
	return addr, err
}

func descriptionOf(processType abi.Addr) string {
	typesLock.Lock()
	defer typesLock.Unlock()
	return descriptions[processType]
}

// describedType returns this SBC's ProcessType for a description.
func describedType(description string) (addr abi.Addr, err error) {
	typesLock.Lock()
	defer typesLock.Unlock()
	if addr = foreignTypes[description]; addr == 0 {
		names := strings.Split(description, "\x00")
		addr, err = newType(names[:len(names)-1])
		foreignTypes[description] = addr
	}
	return addr, err
}

// newType makes a ProcessType from its name and those of its transactions.
func newType(names []string) (abi.Addr, error) {
	size := unsafe.Sizeof(abi.ProcessType{}) + 8*uintptr(len(names))
	texts := size
	for _, name := range names {
		size += uintptr(len(name)) + 1
	}
	b, err := Alloc(uint64(size))
	if err != nil {
		return 0, err
	}
	table := b.Addr + abi.Addr(unsafe.Sizeof(abi.ProcessType{}))
	for i, name := range names {
		*(*abi.Addr)(At(table + 8*abi.Addr(i))) = b.Addr + abi.Addr(texts)
		texts += uintptr(copy(b.Bytes()[texts:], name+"\x00"))
	}
	*(*abi.ProcessType)(At(b.Addr)) = abi.ProcessType{Name: *(*abi.Addr)(At(table)), Count: int64(len(names) - 1), Names: table + 8}
	return b.Addr, nil
}
