package textfile

import (
	"bufio"
	"io"
	"strings"
	"sync"
)

// Lines returns a function that reads r's next line, decoded as by Decode and without
// its end, which may be LF, CRLF or CR. It waits for no more input than that line.
func Lines(r io.Reader) func() (string, error) {
	open := sync.OnceValue(func() *bufio.Reader {
		raw := bufio.NewReader(r)
		start, _ := raw.Peek(2)
		if wide := wideEncoding(start); wide != nil {
			return bufio.NewReader(wide.NewDecoder().Reader(raw))
		}
		return raw
	})
	var previous byte
	return func() (string, error) {
		var line []byte
		for {
			c, err := open().ReadByte()
			crlf := previous == '\r' && c == '\n'
			switch previous = c; {
			case err != nil && len(line) == 0:
				return "", err
			case crlf:
			case err != nil, c == '\r', c == '\n':
				return strings.TrimRight(strings.TrimPrefix(string(line), byteOrderMark), padding), nil
			default:
				line = append(line, c)
			}
		}
	}
}
