package debuginfo

import (
	"debug/dwarf"
	"testing"
)

func TestEveryWalkEndsInAUnitThatStopsWithinANumber(t *testing.T) {
	const (
		abbreviations = "\x01\x11\x01\x00\x00\x00"                     // 1 is a unit, with children and no attributes
		header        = "\x09\x00\x00\x00\x04\x00\x00\x00\x00\x00\x08" // DWARF 4, and two bytes of entries
	)
	data, err := dwarf.New([]byte(abbreviations), nil, nil, []byte(header+"\x01\x80"), nil, nil, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	info := &Info{dwarf: data}
	unit, err := info.reader().Next()
	if err != nil || unit.Tag != dwarf.TagCompileUnit {
		t.Fatal(unit, err)
	}
	children := info.reader()
	children.Next()
	for walk, found := range map[string]int{
		"around":        len(info.around(unit, 999)),
		"functionsAt":   len(info.functionsAt(children, 0)),
		"inlinedCopies": len(info.inlinedCopies("f")),
		"statements":    len(info.statements(func(*dwarf.Entry) bool { return true })),
	} {
		if found != 0 {
			t.Errorf("%s has found %d", walk, found)
		}
	}
	if info.entries().whole {
		t.Error("the damage has gone unnoticed")
	}
}
