// Package version1 reads the fit and the scores of a finished stage folder of version 1.
//
// Its types repeat the stored ones, under their stored names. They leave out what only scoring
// needs, which gob then skips.
package version1

import (
	"iter"
	"slices"

	"drss/internal/estimate"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimand/effect"
	"drss/internal/estimate/estimand/glm"
	"drss/internal/estimate/estimand/mean"
	"drss/internal/estimate/estimand/quantile"
	"drss/internal/models"
	"drss/internal/stage/stored"
)

// Fit is the value of a fit file.
type Fit struct {
	Command  string
	Settings stored.Settings
	Parts    int
	Data     stored.Data
	Coding   stored.Coding
	Folding  struct{ Kept [][]uint8 }
	Weighted bool

	Covariates encoded
	KeptGaps   []int
	Whole      bool

	// Nuisances is read only because gob cannot skip an interface value that holds another.
	// So the learners' names in gob stay registered.
	Nuisances []struct{ Models [][]models.Blend }

	Chances struct {
		Observed []int
		Known    bool
	}
	Targets    []target
	Regression *regression
	Curve      *curve

	Diagnostics stored.Diagnostics
	Warnings    []stored.Warning
}

type encoded struct{ Encodings []struct{ Name string } }

type target struct {
	At, Threshold, Center float64
	Binary                bool
	Arms                  []struct{ Guard struct{ Doubt []float64 } }
}

type regression struct {
	On          encoded
	Terms       []glm.Scaling
	Names       []string
	Rows, Naive []float64
	Pilots      [][]float64
}

type curve struct {
	Values, Heights, Naive []float64
	Least, Greatest        float64
}

// Summary gives the fit its present form, with the corrections that its sums imply.
func (f *Fit) Summary(scores iter.Seq2[*Sums, error]) (*estimate.Summary, error) {
	s := &stored.Summary{Command: f.Command, Parts: f.Parts, Setup: f.setup(), Equation: f.equation()}
	s.Findings = stored.Findings{Diagnostics: f.Diagnostics, Warnings: f.Warnings}
	encodings := f.Covariates.Encodings
	if f.Regression != nil {
		encodings = slices.Concat(encodings, f.Regression.On.Encodings)
	}
	for _, encoding := range encodings {
		s.Findings.Columns = append(s.Findings.Columns, encoding.Name)
	}
	if f.Whole {
		s.Findings.Gaps = f.KeptGaps
	}
	summary, err := s.Restore()
	if err != nil {
		return nil, err
	}
	summary.Columns = summary.ColumnLayout().Names()
	summary.Setup.Corrections, err = f.corrections(scores)
	return summary, err
}

func (f *Fit) setup() *stored.Setup {
	s := &stored.Setup{
		Settings: &f.Settings, Data: f.Data, Coding: f.Coding, Weighted: f.Weighted, Repeats: len(f.Folding.Kept),
		KnownFirst: f.Chances.Known, KnownAll: f.Chances.Known && slices.Max(f.Chances.Observed) == dataset.None,
	}
	for _, t := range f.Targets {
		s.Targets = append(s.Targets,
			stored.Target{At: t.At, Threshold: t.Threshold, Binary: t.Binary, Center: t.Center})
	}
	return s
}

func (f *Fit) equation() estimand.Equation {
	switch r, c := f.Regression, f.Curve; {
	case r != nil:
		return glm.Equation{Terms: r.Terms, Names: r.Names, Derivatives: r.Rows, Pilots: r.Pilots, Naive: r.Naive}
	case c != nil:
		cdf := quantile.CDF{Values: c.Values, Heights: c.Heights, Least: c.Least, Greatest: c.Greatest}
		return quantile.Equation{CDF: cdf, Naive: c.Naive}
	case f.Command == effect.Definition.Name:
		return effect.Equation{}
	}
	return mean.Equation{}
}
