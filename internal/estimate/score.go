package estimate

import (
	"cmp"
	"context"

	"drss/internal/estimate/diagnose"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/scan"
	"drss/internal/estimate/survey"
	"drss/internal/table"
)

// Sums are what scoring leaves of one file. Their size does not grow with the
// number of rows, but for the clusters.
type Sums struct {
	Part   int
	Totals survey.Sums
	Notes  diagnose.Notes
	// OtherNotes holds those of further outcomes.
	OtherNotes []diagnose.Notes
}

// ColumnLayout lists what scoring sums.
func (s *Summary) ColumnLayout() *estimand.ColumnLayout {
	return estimand.NewColumnLayout(s.Setup, s.Equation, addBounds)
}

func (s *Summary) newSums(layout *estimand.ColumnLayout, part int) *Sums {
	sums := &Sums{
		Part: part, Totals: survey.Sums{Groups: make([]survey.Moments, layout.Groups())}, Notes: s.Findings.NewNotes(),
	}
	for _, findings := range s.OtherFindings {
		sums.OtherNotes = append(sums.OtherNotes, findings.NewNotes())
	}
	return sums
}

func (s *Sums) add(later *Sums) {
	s.Totals.Add(later.Totals)
	s.Notes.Add(later.Notes)
	for k, notes := range later.OtherNotes {
		s.OtherNotes[k].Add(notes)
	}
}

func (j *Job) scanner(fit *Fit) *scan.Scanner {
	return &scan.Scanner{Table: j.Table, Budget: j.Budget, Setup: fit.Setup, Models: &fit.Models}
}

// RowFields describes the rows that Score writes.
func (j *Job) RowFields(fit *Fit) []table.RowField { return j.scanner(fit).Scores().Fields() }

// Score is the third stage. It streams one part past the fitted models, into
// sums. rows may be nil, and must have been started with RowFields.
func (j *Job) Score(ctx context.Context, fit *Fit, part int, rows table.RowWriter) (*Sums, error) {
	type scored struct {
		sums Sums
		rows []table.Column
	}
	scanner, layout := j.scanner(fit), fit.ColumnLayout()
	total, scores := fit.newSums(layout, part), scanner.Scores()
	work := func(b *scan.Block) (scored, error) {
		out := scored{sums: Sums{Part: part, Totals: layout.Sum(b.Block, b.Scratch), Notes: diagnose.Note(b, 0)}}
		for k := range b.Others {
			out.sums.OtherNotes = append(out.sums.OtherNotes, diagnose.Note(b, 1+k))
		}
		if rows != nil {
			out.rows = scores.Rows(b)
		}
		return out, nil
	}
	consume := func(block scored) error {
		total.add(&block.sums)
		clusters, column := &total.Totals.Clusters, cmp.Or(j.Settings.Cluster, j.Settings.DesignStrata)
		if err := j.CheckClusters(column, len(clusters.Keys), cap(clusters.Values)); err != nil || rows == nil {
			return err
		}
		return rows.Write(block.rows)
	}
	return total, scan.Pass[scored]{Stage: "score", Work: work, Consume: consume}.Run(ctx, scanner, part)
}
