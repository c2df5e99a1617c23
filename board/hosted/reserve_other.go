//go:build !unix

package hosted

func reserve(size int) []byte { return make([]byte, size) }

func release([]byte) {}
