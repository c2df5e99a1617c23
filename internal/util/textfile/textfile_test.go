package textfile

import (
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

func TestLinesAreTheSameHoweverTheyWereSaved(t *testing.T) {
	want := []string{"input né", "", "wait"}
	for _, end := range []string{"\n", "\r\n", "\r"} {
		text := strings.Join(want, end)
		saved := []string{text, text + end, byteOrderMark + text, text + "\x1a", text + "\x00\x00"}
		for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
			for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
				wide, _ := unicode.UTF16(order, mark).NewEncoder().String(text + end)
				saved = append(saved, wide)
			}
		}
		for _, file := range saved {
			var got []string
			next := Lines(iotest.OneByteReader(strings.NewReader(file)))
			line, err := next()
			for ; err == nil; line, err = next() {
				got = append(got, line)
			}
			if err != io.EOF || !slices.Equal(got, want) {
				t.Errorf("%q gave %q, %v", file, got, err)
			}
		}
	}
}

func TestALineIsGivenBeforeTheNextHasCome(t *testing.T) {
	for _, sent := range []string{"ps\n", "ps\r", "p\x00s\x00\r\x00"} {
		reader, writer := io.Pipe()
		go io.WriteString(writer, sent)
		if line, err := Lines(reader)(); line != "ps" || err != nil {
			t.Errorf("%q gave %q, %v", sent, line, err)
		}
	}
}
