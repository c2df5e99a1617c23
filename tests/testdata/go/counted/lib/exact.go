package lib

// What go test -cover counts otherwise, or not at all.

type starter interface{ start() int }

type first struct{}

func (first) start() int { // =1
	return 1 // =1
}

// The compiler does not see that this needs the counters.
var started = starter(first{}).start()

// Retry has one label for a goto and a break.
func Retry() (rounds int) { // =1
round:
	for { // =3
		if rounds += started; rounds == 3 { // =3
			break round // =1
		}
		goto round // =2
	}
	return rounds // =1
}

// Divide is called with 0.
func Divide(n int) int { // =1
	n = 1 / n // =1
	return n  // =0
}
