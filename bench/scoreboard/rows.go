package main

import (
	"context"
	"fmt"
	"path/filepath"

	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/result"
	"drss/internal/simulate"
	"drss/internal/spec"
)

// A row is one design of the scoreboard.
type row struct {
	setting string
	size    result.Size
	// paper is the RMSE and coverage of the paper's estimator given the right
	// models or, in the g settings, the RMSE of the best of its estimators.
	paper string
	// real is set where the design resamples a table.
	real *rehearsal
}

type rehearsal struct {
	file, outcome, exclude string
	bias                   []string
	// unit is the outcome's standard deviation, in which errors are given.
	unit float64
}

var rows = []row{
	{setting: "a", paper: "0.115 / 0.938"},
	{setting: "b", paper: "0.124 / 0.950"},
	{setting: "c", paper: "0.234 / 0.952"},
	{setting: "c", size: result.Size{N: 50_000}, paper: "0.072 / 0.964"},
	{setting: "d", paper: "0.255 / 0.932"},
	{setting: "e", paper: "0.126 / 0.958"},
	{setting: "f", paper: "0.410 / 0.894"},
	{setting: "c", size: result.Size{P: 500}, paper: "0.210 / 0.782"},
	{setting: "d", size: result.Size{P: 500}, paper: "0.263 / 0.824"},
	{setting: "sparse-15-3", paper: "0.086 / 0.824"},
	{setting: "g1-1", paper: "0.854"},
	{setting: "g2-0.3", paper: "0.793"},
	{setting: "g2-0.05", paper: "0.254"},
	{setting: "g3-0.3", paper: "1.042"},
	{setting: "g3-0.05", paper: "0.426"},
	{setting: "schools", real: &rehearsal{"schools.csv", "api00", "snum,dnum,sch.wide", []string{"meals:-0.03", "stype=H:0.7"}, 128.24}},
	{setting: "skewed"},
	{setting: "curved"},
	{setting: "interactions"},
	{setting: "noisy"},
	{setting: "many-weak"},
	{setting: "rare-event"},
	{setting: "treatment"},
	{setting: "treatment-binary"},
	// These have too few labels or too little overlap, and show what the warnings catch.
	{setting: "a", size: result.Size{N: 2000, Rate: 0.008}},
	{setting: "d", size: result.Size{N: 2000, Rate: 0.01}},
	{setting: "d", size: result.Size{N: 2000, Rate: 0.025}},
	{setting: "rare-event", size: result.Size{N: 2000, Rate: 0.02}},
	{setting: "schools-steep", real: &rehearsal{"schools.csv", "api00", "snum,dnum,sch.wide", []string{"meals:-0.2"}, 128.24}},
}

// name tells a row from the others of its setting.
func (r row) name() string {
	name := r.setting
	if r.size.N != 0 {
		name += fmt.Sprintf("_n%d", r.size.N)
	}
	if r.size.P != 0 {
		name += fmt.Sprintf("_p%d", r.size.P)
	}
	if r.size.Rate != 0 {
		name += fmt.Sprintf("_rate%g", r.size.Rate)
	}
	return name
}

// design needs data, the folder of the real tables, only for those.
func (r row) design(ctx context.Context, data string) (*simulate.Design, error) {
	if r.real == nil {
		return simulate.New(r.setting, r.size)
	}
	files, err := input.Open(ctx, []string{filepath.Join(data, r.real.file)}, nil, cell.Options{})
	if err != nil {
		return nil, err
	}
	defer files.Close()
	settings := spec.Settings{Outcome: r.real.outcome, Exclude: []string{r.real.exclude}}
	return simulate.Resample(ctx, simulate.Rehearsal{Parts: files.Parts, Settings: settings, Bias: r.real.bias})
}
