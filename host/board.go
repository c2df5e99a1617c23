package host

import (
	"fmt"

	"github.com/concurrent-c/backplane/host/internal/native"
	"github.com/concurrent-c/backplane/internal/cc"
)

// A Board is what a program runs on. The empty one stands for the board that an
// image or executable was built for, and for Virt with any other file.
type Board string

// The boards.
const (
	Virt Board = "virt" // SBCs that QEMU emulates
	Unix Board = "unix" // one process of this computer, with a thread for each SBC
)

// internal returns an [*OptionError] for option if b is no board. The empty one gives cc.Virt.
func (b Board) internal(option string) (board cc.Board, err error) {
	if b != "" && board.Set(string(b)) != nil {
		err = &OptionError{Option: option, Err: fmt.Errorf("must be %s or %s, not %q", Virt, Unix, string(b))}
	}
	return board, err
}

// onlyVirt refuses a use of the unix board.
func onlyVirt(what string) error { return fmt.Errorf("%s %w", what, native.ErrOnlyVirt) }
