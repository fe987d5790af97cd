// Package scan is the second pass over a table. It gives each row the predictions of
// models that never saw its fold.
package scan

import (
	"context"
	"fmt"
	"slices"

	"drss/internal/estimate/budget"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/table"
)

// Models is everything that turns a file's rows into predictions.
type Models struct {
	// Model is nil if nothing was fitted. Rows then have no predictions.
	*estimator.Model
	// PartRows is the number of rows that each file had when it was sampled.
	PartRows []int64
	// Whole says that the sample had every row, so the covariates are not read again.
	Whole bool
	// PredictsProbabilities says that the prediction column must hold probabilities.
	PredictsProbabilities bool
	Covariates, On        dataset.Encoded
}

// A Scanner streams the files of a table past fitted models.
type Scanner struct {
	Table  *dataset.Table
	Budget *budget.Budget
	Setup  *estimator.Setup
	Models *Models
}

// A Pass is what to do with each block. Work runs on many blocks at once, and Consume
// takes its results in the order of the file.
type Pass[Out any] struct {
	Stage string // as progress names it
	// More lists further columns that Work reads from the block's source. It may read them for the rows
	// that a filter left out too, through Source.Unfiltered.
	More    []table.Request
	Work    func(*Block) (Out, error)
	Consume func(Out) error
}

// Run makes the pass over one file, counted from 0.
func (p Pass[Out]) Run(ctx context.Context, s *Scanner, part int) error {
	type done struct {
		out         Out
		rows, bytes int64
	}
	t, fitted := s.Table, len(s.Models.PartRows)
	if parts := len(t.Stack.Parts); part < 0 || part >= parts || fitted != parts {
		return fmt.Errorf("the fit is for %d input files, and cannot score file %d of %d", fitted, part+1, parts)
	}
	newWorker := func() func(*table.Block) (done, error) {
		b := s.newBlock()
		return func(source *table.Block) (done, error) {
			d := done{rows: int64(source.Rows()), bytes: source.Bytes()}
			err := b.load(source)
			if err == nil {
				d.out, err = p.Work(b)
			}
			return d, err
		}
	}
	var rows int64
	want, total := slices.Concat(t.Layout.Want[:t.Layout.Roles], s.encodedColumns(), p.More), t.Bytes()
	stack := t.Stack
	if p.More != nil {
		stack = stack.Over(t.Steps.Unpacked)
	}
	_, err := table.Scan(ctx, stack, part, want, s.Budget.Workers, newWorker, func(d done) error {
		rows += d.rows
		s.Budget.Advance(p.Stage, d.bytes, total)
		return p.Consume(d.out)
	})
	if err == nil && rows != s.Models.PartRows[part] {
		return fmt.Errorf("%s %w", t.Stack.Parts[part].Name(), dataset.ErrChanged)
	}
	return err
}

// encodedColumns lists the covariates, unless the sample had every row, and then the
// columns to regress on.
func (s *Scanner) encodedColumns() (want []table.Request) {
	at := s.Models.On.At
	if !s.Models.Whole {
		at = slices.Concat(s.Models.Covariates.At, at)
	}
	for _, i := range at {
		want = append(want, s.Table.Layout.Want[i])
	}
	return want
}
