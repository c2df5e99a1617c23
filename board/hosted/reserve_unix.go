//go:build unix

package hosted

import "syscall"

// reserve returns zeroed memory that costs nothing until it is touched.
func reserve(size int) []byte {
	memory, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		panic("backplane: no room for the hosted board's memory: " + err.Error())
	}
	return memory
}

func release(memory []byte) { syscall.Munmap(memory) }
