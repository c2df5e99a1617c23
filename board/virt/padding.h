// The build puts padding here; see port/align.go.
