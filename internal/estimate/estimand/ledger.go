package estimand

import (
	"fmt"

	"drss/internal/estimate/estimator"
	"drss/internal/estimate/survey"
	"drss/internal/num"
)

// A Ledger lists everything that the scoring pass sums.
type Ledger struct {
	Setup   *estimator.Setup
	Layout  survey.Layout
	Entries []Entry
	support *estimator.SupportColumns
}

// An Entry is one system under one use.
type Entry struct {
	System
	Columns *estimator.Columns
	Index   int // among the systems of its use
}

// NewLedger declares an equation's systems under every use. extend, unless nil, may
// add to each system.
func NewLedger(s *estimator.Setup, e Equation, extend func(System, *estimator.Columns) System) *Ledger {
	l := &Ledger{Setup: s, support: s.NewSupportColumns()}
	l.Layout.Add(l.support.Set)
	for _, use := range s.Uses() {
		for index := range e.Systems(s, use) {
			columns := s.NewColumns(fmt.Sprint(use, ", system ", index), use)
			system := e.System(index, columns)
			if extend != nil {
				system = extend(system, columns)
			}
			l.Layout.Add(columns.Set)
			l.Entries = append(l.Entries, Entry{system, columns, index})
		}
	}
	return l
}

// Groups is the number of subgroups, which is 1 without any.
func (l *Ledger) Groups() int { return max(1, len(l.Setup.Coding.Groups.Keys)) }

// Sum adds up a block.
func (l *Ledger) Sum(b *estimator.Block, scratch *num.Arena) survey.Sums {
	design := survey.Block{Groups: l.Groups(), Group: b.Group, Cluster: b.Cluster}
	return l.Layout.Sum(design, scratch, func(set int, dst survey.Values) {
		if set == 0 {
			l.support.Score(dst, b.Predictions(estimator.Pooled))
			return
		}
		entry := l.Entries[set-1]
		copy(dst.Of(entry.Columns.Base), b.Predictions(entry.Columns.Repeat).Base)
		entry.Score(dst, b.Predictions(entry.Columns.Repeat))
	})
}
