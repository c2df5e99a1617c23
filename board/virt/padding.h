// The build puts padding here; see toolchain/align.go.
