// Package rsp frames the packets of gdb's remote serial protocol. The host speaks
// it both ways: as a client of QEMU, and as a server to gdb.
package rsp

import (
	"bufio"
	"errors"
	"fmt"
	"strconv"
)

// Interrupt asks a running target to stop. It is sent bare, between packets.
const Interrupt = "\x03"

// MaxPacket is the longest packet that Read accepts.
const MaxPacket = 1 << 16

// ErrGarbled is the error of a packet that is too long or has a wrong checksum.
var ErrGarbled = errors.New("a garbled packet")

// Append adds a packet to line, with the bytes that frame it escaped.
func Append(line []byte, packet string) []byte {
	line = append(line, '$')
	start := len(line)
	for _, b := range []byte(packet) {
		if b == '$' || b == '#' || b == '}' || b == '*' {
			line, b = append(line, '}'), b^0x20
		}
		line = append(line, b)
	}
	return fmt.Appendf(line, "#%02x", checksum(line[start:]))
}

// Read returns the next packet as it was sent, or Interrupt. It passes over acknowledgements.
func Read(r *bufio.Reader) (string, error) {
	var packet []byte
	for inside := false; ; {
		switch b, err := r.ReadByte(); {
		case err != nil:
			return "", err
		case !inside && b == Interrupt[0]:
			return Interrupt, nil
		case !inside:
			inside = b == '$'
		case len(packet) > MaxPacket:
			return "", ErrGarbled
		case b != '#':
			packet = append(packet, b)
		default:
			digits, err := r.Peek(2)
			if err != nil {
				return "", err
			}
			sum, err := strconv.ParseUint(string(digits), 16, 8)
			if r.Discard(2); err != nil || byte(sum) != checksum(packet) {
				return "", ErrGarbled
			}
			return string(packet), nil
		}
	}
}

func checksum(data []byte) (sum byte) {
	for _, b := range data {
		sum += b
	}
	return sum
}
