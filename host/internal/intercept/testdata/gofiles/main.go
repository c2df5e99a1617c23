// Gofiles does what ordinary Go programs do with files. Its argument is the absolute name of the current folder.
package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

func main() {
	here, err := os.Getwd()
	fmt.Println(here == os.Args[1], err)
	fmt.Println(os.MkdirAll(filepath.Join(here, "a/b/c"), 0o755), os.WriteFile("a/b/c/f", []byte("deep"), 0o644))
	for i := range 300 { // more than one read of the folder gives
		os.WriteFile(fmt.Sprintf("a/b/%030d", i), nil, 0o600)
	}
	entries, err := os.ReadDir("a/b")
	fmt.Println(len(entries), entries[len(entries)-1], err)

	from, _ := os.Open("link")
	to, _ := os.Create("a/copy")
	fmt.Println(io.Copy(to, from))
	fmt.Println(to.WriteAt([]byte("!"), 20))
	fmt.Println(to.Truncate(30), to.Sync(), to.Close())
	from.Seek(0, io.SeekStart)
	fmt.Println(io.Copy(os.Stdout, from))

	fmt.Println(os.Rename("a/copy", "copy"), os.Remove("a"), os.Remove("missing"))
	fmt.Println(os.Rename("link", "a/link"), os.RemoveAll("a"))
	filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		text, readErr := os.ReadFile(path)
		fmt.Printf("%v %q %v\n", entry, text, readErr)
		return err
	})
}
