package memmap

// The board has QEMU exit with one of these statuses if its CPU lacks a feature.
const (
	LacksZba = 80 + iota
	LacksZbb
	LacksZbs
	LacksSstc
	LacksSv48
)
