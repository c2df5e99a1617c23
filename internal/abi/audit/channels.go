package audit

import "github.com/concurrent-c/backplane/internal/abi"

// walkOffers checks that every offer is free, or is both its task's and in its pool.
func (a *auditor) walkOffers() {
	if !a.require(a.UsedOffers <= abi.MaxOffers, "%d offers do not fit", a.UsedOffers) {
		return
	}
	owned, pooled := ledger{"offer", make([]bool, a.UsedOffers+1)}, ledger{"pooled offer", make([]bool, a.UsedOffers+1)}
	for sbc := range a.SBCs {
		var free uint32
		for id := a.SBCs[sbc].FreeOffers; id != 0 && a.place(owned, uint32(id)) && a.place(pooled, uint32(id)); id = a.Offers[id].Sibling {
			free++
		}
		a.require(free == a.SBCs[sbc].FreeOfferCount, "the count of SBC %d's free offers is wrong", sbc)
	}
	for task := abi.MainTask; task <= a.Used; task++ {
		t := &a.Tasks[task]
		for id := t.Offers; id != 0 && a.place(owned, uint32(id)); id = a.Offers[id].Sibling {
			o := &a.Offers[id]
			a.require(t.State == abi.Offering && o.Task == task, "offer %d has not been retracted", id)
			a.require(abi.SBCSet(a.Pool(o.Channel).Guards.Load())&abi.Only(t.SBC) != 0, "offer %d waits in a pool that its SBC does not guard", id)
		}
	}
	for i := range min(a.Channels.Load()+1, abi.MaxPools) {
		for _, direction := range []abi.Direction{abi.Input, abi.Output} {
			a.walkPool(a.Pool(i).List(direction), pooled)
		}
	}
	a.checkAllPlaced(owned, 1)
	a.checkAllPlaced(pooled, 1)
}

func (a *auditor) walkPool(first *abi.OfferID, pooled ledger) {
	for id := *first; *first != 0 && a.place(pooled, uint32(id)); {
		o := &a.Offers[id]
		a.require(a.Pool(o.Channel).List(o.Direction) == first && o.Next <= a.UsedOffers && a.Offers[o.Next].Prev == id, "offer %d is out of place in its pool", id)
		if id = o.Next; id == *first {
			return
		}
	}
}
