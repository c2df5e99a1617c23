package kernel

import "github.com/concurrent-c/backplane/internal/abi"

// A server's waiting calls stand in one circular list for each transaction, oldest
// first, and the oldest calls are chained by NextTrans. So a select looks at one call
// for each transaction that has any, however long the lists are.

// callsOf returns the link that leads to the oldest call of trans, or the 0 that
// ends the chain.
func (k *Kernel) callsOf(s *abi.Task, trans uint32) *abi.CallID {
	link := &s.Calls
	for *link != 0 && k.call(*link).Trans != trans {
		link = &k.call(*link).NextTrans
	}
	return link
}

func (k *Kernel) enqueue(s *abi.Task, id abi.CallID) {
	c := k.call(id)
	s.Arrivals++
	c.Server, c.Order = s.ID, s.Arrivals
	link := k.callsOf(s, c.Trans)
	if *link == 0 {
		c.Next, c.Prev, c.NextTrans, c.Count, *link = id, id, 0, 1, id
		return
	}
	oldest := k.call(*link)
	c.Next, c.Prev = *link, oldest.Prev
	k.call(oldest.Prev).Next, oldest.Prev = id, id
	oldest.Count++
}

func (k *Kernel) dequeue(s *abi.Task, id abi.CallID) {
	c := k.call(id)
	link := k.callsOf(s, c.Trans)
	if !c.Withdrawn {
		k.call(*link).Count--
	}
	c.Server, c.Withdrawn = 0, false
	next := k.call(c.Next)
	k.call(c.Prev).Next, next.Prev = c.Next, c.Prev
	if c.Next == id {
		*link = c.NextTrans
	} else if *link == id {
		next.NextTrans, next.Count, *link = c.NextTrans, c.Count, c.Next
	}
}

// oldestOpen returns the oldest call that s's select is open to, or 0.
func (k *Kernel) oldestOpen(s *abi.Task) abi.CallID {
	var best abi.CallID
	for id := s.Calls; id != 0; id = k.call(id).NextTrans {
		if c := k.call(id); k.opens(s, c.Trans) && (best == 0 || c.Order < k.call(best).Order) {
			best = id
		}
	}
	return best
}

// countCalls answers with the number of calls that wait for a transaction. It takes the server's lock.
func (k *Kernel) countCalls(t *abi.Task, args abi.CountArgs) {
	if s := k.lockTask(args.Server.ID()); s != nil && isActive(s, args.Server) {
		t.Context.Results().First = int64(k.call(*k.callsOf(s, uint32(args.Trans))).Count) // call 0 counts none
	}
}
