package debuginfo

import (
	"debug/dwarf"
	"errors"
)

// maxNullEntries bounds the null entries in a row.
const maxNullEntries = 1 << 16

// An entryReader is a dwarf.Reader that always comes to an end. That one yields
// null entries for ever from a damaged unit which stops in the middle of a number.
type entryReader struct {
	*dwarf.Reader
	nullEntries int // since the latest other entry
}

func (info *Info) reader() *entryReader { return &entryReader{Reader: info.dwarf.Reader()} }

func (r *entryReader) Next() (*dwarf.Entry, error) {
	e, err := r.Reader.Next()
	if e == nil || e.Tag != 0 {
		r.nullEntries = 0
	} else if r.nullEntries++; r.nullEntries > maxNullEntries {
		return nil, errors.New("a unit of the debugging information has no end")
	}
	return e, err
}
