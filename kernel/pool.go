package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// lockPool takes a pool's guards. They change only while all of them are held.
func (k *Kernel) lockPool(p *abi.Pool) bool {
	for {
		switch guards := abi.SBCSet(p.Guards.Load()); {
		case guards == 0:
			if p.Guards.CompareAndSwap(0, uint32(k.own)) {
				return true
			}
		case k.holds(guards):
			return true
		case !k.lockAlso(guards):
			return false
		}
	}
}

// lockOffers takes the guards of the pools in which t's offers wait.
func (k *Kernel) lockOffers(t *abi.Task) bool {
	for id := t.Offers; id != 0; id = k.tables.Offers[id].Sibling {
		if !k.lockPool(k.tables.Pool(k.tables.Offers[id].Channel)) {
			return false
		}
	}
	return true
}

// offersOn returns the list of the pool where a channel's offers of a direction wait. The pool's guards are held.
func (k *Kernel) offersOn(channel uint64, direction abi.Direction) *abi.OfferID {
	return k.tables.Pool(channel).List(direction)
}

func (k *Kernel) oldestOffer(channel uint64, direction abi.Direction) *abi.WaitingOffer {
	oldest := *k.offersOn(channel, direction)
	for id := oldest; id != 0; {
		o := &k.tables.Offers[id]
		if o.Channel == channel {
			return o
		}
		if id = o.Next; id == oldest {
			break
		}
	}
	return nil
}

// refillOffers gives this SBC new offers or, once there are none, other SBCs' free ones, until it has enough.
func (k *Kernel) refillOffers(enough uint32) bool {
	for k.me.FreeOfferCount < enough && k.tables.UsedOffers < abi.MaxOffers {
		k.tables.UsedOffers++
		k.freeOffer(k.me, k.tables.UsedOffers)
	}
	for rest := k.tables.InUse &^ k.own; rest != 0; rest &= rest - 1 {
		for other := k.sbc(first(rest)); k.me.FreeOfferCount < enough && other.FreeOffers != 0; {
			k.freeOffer(k.me, k.allocOffer(other))
		}
	}
	return k.me.FreeOfferCount >= enough
}

func (k *Kernel) allocOffer(s *abi.SBC) abi.OfferID {
	id := s.FreeOffers
	s.FreeOffers = k.tables.Offers[id].Sibling
	s.FreeOfferCount--
	return id
}

func (k *Kernel) freeOffer(s *abi.SBC, id abi.OfferID) {
	k.tables.Offers[id].Sibling, s.FreeOffers = s.FreeOffers, id
	s.FreeOfferCount++
}

// addOffer puts an offer of t's in its pool, unless that pool's guards are not held.
func (k *Kernel) addOffer(t *abi.Task, offer abi.Offer, place uint32, order int64) {
	pool := k.tables.Pool(offer.Channel)
	old := abi.SBCSet(pool.Guards.Load())
	if old == 0 || !k.holds(old) {
		return
	}
	guards := k.own
	if pool.Oldest[0]|pool.Oldest[1] != 0 {
		guards |= old
	}
	if guards != old {
		pool.Guards.Store(uint32(guards))
	}

	offers, id := &k.tables.Offers, k.allocOffer(k.me)
	o := &offers[id]
	o.Offer, o.Order, o.Sibling, o.Task, o.Place = offer, order, t.Offers, t.ID, place
	t.Offers, pool.Latest = id, order
	if oldest := k.offersOn(offer.Channel, offer.Direction); *oldest == 0 {
		o.Next, o.Prev, *oldest = id, id, id
	} else {
		o.Next, o.Prev = *oldest, offers[*oldest].Prev
		offers[o.Prev].Next, offers[o.Next].Prev = id, id
	}
}

// retractOffers takes all of t's offers out of their pools. Its timer is still set, if it had one.
func (k *Kernel) retractOffers(t *abi.Task) {
	offers, home := &k.tables.Offers, k.sbc(t.SBC)
	for t.Offers != 0 {
		id := t.Offers
		o := &offers[id]
		offers[o.Prev].Next, offers[o.Next].Prev = o.Next, o.Prev
		if oldest := k.offersOn(o.Channel, o.Direction); o.Next == id {
			*oldest = 0
		} else if *oldest == id {
			*oldest = o.Next
		}
		t.Offers = o.Sibling
		k.freeOffer(home, id)
	}
	if t.Dispensable() {
		home.AtTerminate--
	}
}
