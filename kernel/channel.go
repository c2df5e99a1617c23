package kernel

import (
	"unsafe"

	"github.com/concurrent-c/backplane/internal/abi"
)

const offerSize = unsafe.Sizeof(abi.Offer{})

// offer is Cardelli's select. Either one of t's offers meets one that waits, or all of
// them join the pools. It takes the guards of all those pools first, so no two offers
// that could meet ever wait at once, unless they are one task's. And t looks
// before it joins, so it never meets itself.
func (k *Kernel) offer(t *abi.Task, args abi.OfferArgs) {
	if args.Count > abi.MaxOffers {
		answer(t, abi.ErrOffers)
		return
	}
	bytes, readable := k.cpu.Readable(args.Offers, args.Count*uint64(offerSize))
	if !readable || args.Offers%8 != 0 {
		answer(t, abi.ErrAddress)
		return
	}
	row := unsafe.Slice((*abi.Offer)(unsafe.Pointer(unsafe.SliceData(bytes))), args.Count)
	// Starting anywhere in the row makes the choice fair when two tasks could meet in several ways.
	start := k.random()
	place, partner, open, err := k.match(row, start)
	switch {
	case k.wanted != 0:
	case err != ok:
		answer(t, err)
	case partner != nil:
		k.meet(t, place, row[place-1].Value, partner)
	case args.Timeout <= 0:
		answer(t, abi.ErrTimeout)
	case open == 0 && args.Timeout == abi.Forever:
		answer(t, abi.ErrNothingOpen)
	case k.me.FreeOfferCount < open && !(k.lockAll() && k.refillOffers(open)):
		answer(t, abi.ErrOffers)
	default:
		abi.Args[abi.OfferArgs](&t.Context).Offers = args.Offers // for rewind
		k.awaitPartner(t, row, start, open, args.Timeout)
	}
}

// match finds the offer that has waited longest of those that one in the row could meet, and
// that one's place. It also counts the row's open offers. It takes the guards of their pools.
func (k *Kernel) match(row []abi.Offer, start uint32) (place uint32, partner *abi.WaitingOffer, open uint32, err abi.Error) {
	channels := k.tables.Channels.Load()
	for n := range uint32(len(row)) {
		i := (start + n) % uint32(len(row))
		o := row[i]
		if o.Direction == abi.Closed {
			continue
		}
		if o.Direction > abi.Output || o.Channel == 0 || o.Channel > channels || !k.lockPool(k.tables.Pool(o.Channel)) {
			return 0, nil, 0, abi.ErrChannel
		}
		open++
		k.me.OfferClock = max(k.me.OfferClock, k.tables.Pool(o.Channel).Latest) // see nextOfferOrder
		if other := k.oldestOffer(o.Channel, abi.Input+abi.Output-o.Direction); other != nil && (partner == nil || other.Order < partner.Order) {
			place, partner = i+1, other
		}
	}
	return place, partner, open, ok
}

// meet fires t's offer at a place, and its partner, whose other offers' guards it takes.
// Of two equals on one SBC, the receiver runs first.
func (k *Kernel) meet(t *abi.Task, place uint32, value uint64, partner *abi.WaitingOffer) {
	other, sends := k.task(partner.Task), partner.Direction == abi.Input
	if !k.lockOffers(other) {
		return
	}
	if !sends {
		value = partner.Value
	}
	mine, theirs := t.Context.Results(), other.Context.Results()
	*mine = abi.Results{First: int64(place), Second: value, Third: uint64(other.Handle)}
	*theirs = abi.Results{First: int64(partner.Place), Second: value, Third: uint64(t.Handle)}
	k.retractOffers(other)
	k.cancelTimer(other)
	k.ready(other)
	if sends && other.SBC == t.SBC {
		k.yield(t)
	}
}

// awaitPartner puts up to open of the row's offers in their pools. The bound holds, and only
// pools whose guards are held are touched, even if another SBC is scribbling on the row.
func (k *Kernel) awaitPartner(t *abi.Task, row []abi.Offer, start, open uint32, timeout int64) {
	order := k.nextOfferOrder()
	for n := range uint32(len(row)) {
		i := (start + n) % uint32(len(row))
		if o := row[i]; o.Direction != abi.Closed && open != 0 {
			k.addOffer(t, o, i+1, order)
			open--
		}
	}
	k.block(t, abi.Offering)
	if k.setTimer(t, k.after(timeout)); t.Dispensable() {
		k.me.AtTerminate++
	}
}

// nextOfferOrder numbers the waits of this SBC. A count that all SBCs shared would make them
// wait for each other, so once several are in use, the clock keeps their numbers in order.
// Within one tick of it, an offer still counts as younger than those ahead of it in its pools.
func (k *Kernel) nextOfferOrder() int64 {
	k.me.OfferClock++
	if k.tables.InUse != k.own {
		k.me.OfferClock = max(k.me.OfferClock, k.cpu.Now())
	}
	return k.me.OfferClock
}
