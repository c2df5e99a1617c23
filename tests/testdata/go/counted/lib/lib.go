// Package lib has each kind of statement. The comments give the counts after one boot of its tests.
package lib

import "iter"

// Classify is called for 0, 1, 2 and 3.
func Classify(n int) (name string) { // =4
	const one = 1
	var unset int
	var two = 2 // =4

	if n == unset { // =4
		name = "none" // =1
	} else if n == one { // =3
		name = "one" // =1
	} else if n > 9 { // =2
		name = "many" // =0
	} else {
		name = "few" // =2
	}
	switch n { // =4
	case two: // =1
		fallthrough // =1
	case 3: // =2
		name += "!" // =2
	case 4: // =0
	default: // =2
	}
	switch any(n).(type) { // =4
	case string: // =0
		return "" // =0
	}
	return name + // =4
		"."
}

func upTo[T ~int](limit T) iter.Seq[T] { // =1
	return func(yield func(T) bool) { // =1
		for n := range T(4) { // =1
			if n == limit || !yield(n) { // =4
				return // =1
			}
		}
	}
}

// Sum is called once.
func Sum() (sum int) { // =1
	ready := make(chan int, 1) // =1
	defer func() {             // =1
		sum *= 10 // =1
	}()
rows:
	for n := range upTo(3) { // =1
		select { // =3
		case ready <- n: // =2
			continue rows // =2
		case n := <-ready: // =1
			sum += n + 1 // =1
		}
	}
	tries := 0 // =1
again:
	tries++        // =3
	if tries < 3 { // =3
		goto again // =2
	}
	return sum + tries // =1
}

func _() { println("never compiled") }
