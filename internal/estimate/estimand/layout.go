package estimand

import (
	"fmt"

	"drss/internal/base/num"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/parameter"
	"drss/internal/estimate/survey"
)

// A ColumnLayout lists everything that the scoring pass sums.
type ColumnLayout struct {
	Setup *estimator.Setup
	survey.Layout
	Entries []Entry
	support []*parameter.SupportColumns // by outcome
}

// An Entry is one system of one outcome under one purpose.
type Entry struct {
	System
	Columns *parameter.Columns
	Index   int // among the systems of its purpose
}

// NewColumnLayout declares an equation's systems for every outcome and purpose. extend, unless nil, may
// add to each system.
func NewColumnLayout(s *estimator.Setup, e Equation, extend func(System, *parameter.Columns) System) *ColumnLayout {
	l := &ColumnLayout{Setup: s}
	for k, own := range s.All() {
		l.support = append(l.support, parameter.NewSupportColumns(own))
		l.Add(l.support[k].Set)
	}
	for _, own := range s.All() {
		for _, purpose := range own.Purposes() {
			for index := range e.Systems(own, purpose) {
				columns := parameter.NewColumns(own, fmt.Sprint(purpose, ", system ", index), purpose)
				system := e.System(index, columns)
				if extend != nil {
					system = extend(system, columns)
				}
				l.Add(columns.Set)
				l.Entries = append(l.Entries, Entry{system, columns, index})
			}
		}
	}
	return l
}

// Groups is the number of subgroups, which is 1 without any.
func (l *ColumnLayout) Groups() int { return l.Setup.Coding.GroupCount() }

// Sum adds up a block.
func (l *ColumnLayout) Sum(b *estimator.Block, scratch *num.Arena) survey.Sums {
	return l.Layout.Sum(b.Predictions(estimator.Pooled).Placement(), scratch, func(set int, dst survey.Values) {
		if set < len(l.support) {
			l.support[set].Score(dst, b.Of(set).Predictions(estimator.Pooled))
			return
		}
		entry := l.Entries[set-len(l.support)]
		p := b.Of(entry.Columns.Setup.Outcome).Predictions(entry.Columns.Repeat)
		copy(dst.Of(entry.Columns.Base), p.Base)
		entry.Score(dst, p)
	})
}
