package abi

import "sync/atomic"

// A channel is only a number, so one that has no offers takes no room, and none is
// ever freed. Its offers wait in a pool, which channels share by their numbers.

// An OfferID is an index into Tables.Offers. Zero is none.
type OfferID uint32

// MaxPools is the number of pools.
const MaxPools = 1 << 14

// Pool holds the offers that wait on some channels.
type Pool struct {
	// Guards is the SBCSet whose locks guard the pool and its offers: those that have
	// put an offer in since it was last empty. The first user claims it by compare-and-swap.
	Guards atomic.Uint32
	Oldest [2]OfferID // of the list of outputs, and of the list of inputs
	Latest int64      // the Order of the last offer that joined either
	_      [LineSize - 24]byte
}

// Pool returns the one where a channel's offers wait.
func (t *Tables) Pool(channel uint64) *Pool { return &t.Pools[channel%MaxPools] }

// List returns the list of one direction.
func (p *Pool) List(direction Direction) *OfferID { return &p.Oldest[direction%2] }

// WaitingOffer is the kernel's copy of an Offer.
type WaitingOffer struct {
	Offer
	Order      int64   // less is older
	Next, Prev OfferID // its list in the pool
	Sibling    OfferID // the next of its task's, or of the free
	Task       TaskID
	Place      uint32 // in its task's row, from 1
	_          [12]byte
}
