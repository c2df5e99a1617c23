package rsp

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
)

func TestAppendFramesAndEscapes(t *testing.T) {
	for packet, want := range map[string]string{
		"":     "+$#00",
		"OK":   "+$OK#9a",
		"g":    "+$g#67",
		"$#}*": "+$}\x04}\x03}]}\x0a#62", // the checksum is of the escaped bytes
	} {
		if got := string(Append([]byte("+"), packet)); got != want {
			t.Errorf("Append(%q) = %q, want %q", packet, got, want)
		}
	}
}

func TestRead(t *testing.T) {
	longest := strings.Repeat("a", MaxPacket)
	for name, c := range map[string]struct {
		line string
		want []string
		err  error
	}{
		"acknowledgements":        {"+-$OK#9a+$g#67", []string{"OK", "g"}, io.EOF},
		"an empty packet":         {"$#00", []string{""}, io.EOF},
		"a checksum in capitals":  {"$OK#9A", []string{"OK"}, io.EOF},
		"an interrupt":            {"$g#67\x03$g#67", []string{"g", Interrupt, "g"}, io.EOF},
		"an escape is left as is": {"$}\x03#80", []string{"}\x03"}, io.EOF},
		"the longest packet":      {string(Append(nil, longest)), []string{longest}, io.EOF},
		"one byte more":           {string(Append(nil, longest+"a")), nil, ErrGarbled},
		"a wrong checksum":        {"$OK#9b", nil, ErrGarbled},
		"a checksum of letters":   {"$#zz", nil, ErrGarbled},
		"an end in the packet":    {"$OK", nil, io.EOF},
		"an end in the checksum":  {"$OK#9", nil, io.EOF},
	} {
		var got []string
		in := bufio.NewReader(strings.NewReader(c.line))
		packet, err := Read(in)
		for ; err == nil; packet, err = Read(in) {
			got = append(got, packet)
		}
		if !slices.Equal(got, c.want) || !errors.Is(err, c.err) {
			t.Errorf("%s: read %.20q and then %v, want %.20q and %v", name, got, err, c.want, c.err)
		}
	}
}

func TestReadGoesOnAfterAWrongChecksum(t *testing.T) {
	in := bufio.NewReader(strings.NewReader("$OK#00$g#67"))
	Read(in)
	if packet, err := Read(in); packet != "g" || err != nil {
		t.Errorf("the next packet is %q, %v", packet, err)
	}
}

func TestRegistersAreLittleEndian(t *testing.T) {
	const text = "efcdab89674523010100000000000000"
	want := []uint64{0x0123456789abcdef, 1}
	if got := Hex(want...); got != text {
		t.Errorf("Hex = %s", got)
	}
	got := make([]uint64, 2)
	if err := Unhex(text+"ff", got); err != nil || !slices.Equal(got, want) {
		t.Errorf("Unhex = %#x, %v", got, err)
	}
	for _, bad := range []string{"", text[:30], text[:31], "xx" + text[2:]} {
		if Unhex(bad, got) == nil {
			t.Errorf("Unhex accepted %q", bad)
		}
	}
}
