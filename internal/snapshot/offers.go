package snapshot

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/concurrent-c/backplane/internal/abi"
)

// maxOffers bounds those that are read of one task.
const maxOffers = 256

// offers describes what a task offers on channels, in the order of its select.
func (d *decoder) offers(t *abi.Task) string {
	var all []abi.WaitingOffer
	for id := t.Offers; id != 0 && id <= abi.MaxOffers && len(all) < maxOffers; id = all[len(all)-1].Sibling {
		all = append(all, d.tables.Offers[id])
	}
	slices.SortFunc(all, func(a, b abi.WaitingOffer) int { return cmp.Compare(a.Place, b.Place) })
	var ways []string
	for _, o := range all[:min(len(all), maxListed)] {
		verb := "receive from"
		if o.Direction == abi.Output {
			verb = "send on"
		}
		ways = append(ways, fmt.Sprintf("to %s channel %d", verb, o.Channel))
	}
	if len(all) > maxListed {
		ways = append(ways, "on other channels")
	}
	return cmp.Or(strings.Join(ways, ", or "), "in a select on channels") // a trace keeps no offers
}
