// Zones prints one moment in the local zone, and in each zone that an argument names.
package main

import (
	"fmt"
	"os"
	"time"
)

func main() {
	noon := time.Date(2024, time.July, 1, 12, 0, 0, 0, time.UTC)
	for _, name := range append([]string{"Local"}, os.Args[1:]...) {
		if zone, err := time.LoadLocation(name); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(zone, noon.In(zone).Format("15:04 MST"))
		}
	}
}
