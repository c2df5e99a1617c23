package trace

import "sort"

// A rank is the priority that a process has from some time on.
type rank struct {
	since         int64
	priority, own int
	lender        *process // if the priority is inherited, and it is known from whom
}

// setRank notes the priority that a step of p's gives. lender is nil unless the step is a change.
func (b *builder) setRank(p *process, s *step, lender *process) {
	r := rank{since: b.end, priority: int(s.priority), own: int(s.base)}
	if r.priority != r.own {
		r.lender = lender
	}
	if len(p.ranks) != 0 {
		if last := p.ranks[len(p.ranks)-1]; last.priority == r.priority && last.own == r.own {
			return
		}
	}
	p.ranks = append(p.ranks, r)
	b.prioritized = b.prioritized || r.priority != 0
}

// rankAt returns p's rank at a time.
func (p *process) rankAt(time int64) rank {
	if len(p.ranks) == 0 {
		return rank{}
	}
	next := sort.Search(len(p.ranks), func(i int) bool { return p.ranks[i].since > time })
	return p.ranks[max(next-1, 0)]
}
