package abi

// Metering says how a task's processor time is counted.
type Metering uint8

// kernel/meter.go describes the first two.
const (
	Sampled Metering = iota
	Metered
	Uncounted // it watches the program's processor time, and so must not add to it
)

// A Meter counts the processor time of one SBC.
type Meter struct {
	Total   int64 // up to Since
	Since   int64 // when it was last charged or started
	Running bool
}
