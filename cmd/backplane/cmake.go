package main

import (
	_ "embed"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/concurrent-c/backplane/internal/cc"
	"github.com/concurrent-c/backplane/internal/util/cache"
)

//go:embed backplane.cmake
var cmakeToolchain string

// printCMakeToolchain puts the toolchain file in the cache and prints its path.
// That copy names this very command, which need not be on the PATH.
func printCMakeToolchain(w io.Writer, board cc.Board) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	quoted := strings.NewReplacer(`\`, `\\`, `"`, `\"`, `$`, `\$`).Replace(self)
	text := fmt.Sprintf("set(BACKPLANE \"%s\" CACHE FILEPATH \"The backplane command\")\n\n%s", quoted, cmakeToolchain)
	if board != cc.Virt {
		text = fmt.Sprintf("set(BACKPLANE_BOARD %s CACHE STRING \"The board to build for\")\n%s", board, text)
	}
	path, err := cache.File("backplane.cmake", []byte(text))
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(w, path)
	return err
}
