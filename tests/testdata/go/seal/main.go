// Seal makes an image of the ELF file that it is given, as the release that it is built from would.
package main

import (
	"log"
	"os"

	"github.com/concurrent-c/backplane/internal/goimage"
)

func main() {
	if err := (goimage.Seal{Source: "another release", Layout: goimage.Own()}).AppendTo(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}
