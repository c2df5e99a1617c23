package monitor

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/board/virt/memmap"
	"github.com/concurrent-c/backplane/internal/abi"
	"github.com/concurrent-c/backplane/internal/snapshot"
)

// A device is a block of registers.
type device struct {
	memmap.Region
	macro string // that points at it in C
	width uint64 // of each register, in bytes

	// unread are the offsets of registers that reading would change. They are shown as zeros.
	unread []uint64
}

var (
	devices = []device{
		{memmap.RTC, "BP_RTC", 4, nil},
		{memmap.Disk, "BP_DISK", 4, nil},
		{memmap.Serial, "BP_SERIAL", 1, []uint64{0, 2}}, // it would take a received byte, and clear an interrupt
	}
	macroPattern = regexp.MustCompile(`\bBP_[A-Z]+\b`)
)

// expandMacros replaces the devices' names, which debugging information lacks, by their addresses.
func expandMacros(text string) string {
	return macroPattern.ReplaceAllStringFunc(text, func(name string) string {
		if i := slices.IndexFunc(devices, func(d device) bool { return d.macro == name }); i >= 0 {
			return fmt.Sprintf("%#x", devices[i].Addr)
		}
		return name
	})
}

func (c *session) examine(_ context.Context, args string) (reply, error) {
	r, err := c.request(args)
	defer r.resume()
	text, count, countErr := cutCount(r.text, maxBytes)
	if err = cmp.Or(err, countErr); err != nil {
		return reply{}, err
	}
	addr, size, err := r.address(expandMacros(text))
	if err != nil {
		return reply{}, err
	}
	size = cmp.Or(count, min(size, maxDefault), defaultBytes)
	var data []byte
	symbol := r.Symbol(addr)
	if i := slices.IndexFunc(devices, func(d device) bool { return d.Holds(abi.Addr(addr), 1) }); i >= 0 {
		offset := uint64(abi.Addr(addr) - devices[i].Addr)
		symbol = strings.TrimSuffix(fmt.Sprintf("%s+%d", devices[i].macro, offset), "+0")
		data, err = c.readDevice(devices[i], offset, size)
	} else {
		data, err = r.readUpTo(addr, size)
	}
	return reply{map[string]any{"address": addr, "symbol": symbol, "bytes": hex.EncodeToString(data)}, func(w io.Writer) { dump(w, addr, data) }}, err
}

func dump(w io.Writer, addr snapshot.Hex, data []byte) {
	for row := range slices.Chunk(data, 16) {
		_, line, _ := strings.Cut(hex.Dump(row), " ")
		fmt.Fprintf(w, "%v %s", addr, line)
		addr += 16
	}
}

// readDevice loads whole registers, and stops short at the device's end.
func (c *session) readDevice(d device, offset, size uint64) ([]byte, error) {
	if c.target == nil || c.saved != nil {
		return nil, errors.New("a core file does not hold the devices' registers")
	}
	if mapped := memmap.Devices(&c.target.Memory().Boot); !slices.Contains(mapped[:], d.Region) {
		return nil, fmt.Errorf("the machine has no %s", d.Name)
	}
	end := min(offset+size, d.Size)
	var addresses []uint64
	for at := offset - offset%d.width; at < end; at += d.width {
		if !slices.Contains(d.unread, at) {
			addresses = append(addresses, uint64(d.Bus)+at)
		}
	}
	registers, err := c.target.ReadRegisters(addresses, int(d.width))
	if err != nil {
		return nil, fmt.Errorf("the registers of the %s cannot be read: %w", d.Name, err)
	}
	data := make([]byte, d.Size)
	for i, register := range registers {
		copy(data[addresses[i]-uint64(d.Bus):], register)
	}
	return data[offset:end], nil
}
