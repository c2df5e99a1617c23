// Package work is counted because it belongs to the module of the program that imports it.
package work

// Square runs on every SBC, and 10 times in all.
func Square(n int) int { // =10
	return n * n // =10
}
