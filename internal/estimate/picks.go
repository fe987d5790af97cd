package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"drss/internal/random"
	"drss/internal/table"
)

// plan adds the plan to the result and, if there is a budget or a writer, draws
// the rows to label.
func (j *Job) plan(ctx context.Context, fit *Fit, result *Result, rows RowWriter) error {
	plan, err := fit.Planning.choose(j.Settings, fit.Data, *result.Estimates[0].CIHigh-*result.Estimates[0].CILow)
	if err != nil {
		return err
	}
	plan.Picks, result.Plan = []Pick{}, &plan
	if j.Settings.Budget == 0 && rows == nil {
		return nil
	}
	// The sample fixed the rate. A pass over all rows scales it to the exact count.
	var expected float64
	err = j.scanPicks(ctx, fit, 1, nil, func(b pickBlock) error {
		for i, q := range b.pick {
			expected += q * indicator[float64](b.open[i])
		}
		return nil
	})
	if err != nil {
		return err
	}
	d := draw{plan: &plan, rows: rows, random: random.New(j.Settings.Seed, streamPicks)}
	var columns []table.Request
	if rows != nil {
		if columns, err = j.startPicks(&plan, rows); err != nil {
			return err
		}
	}
	if err := j.scanPicks(ctx, fit, float64(plan.MoreLabels)/max(expected, leastChance), columns, d.take); err != nil {
		return err
	}
	plan.MoreLabels = int64(len(plan.Picks))
	return nil
}

// startPicks starts a copy of the table with two more columns, whose names it
// makes new, and returns the columns to copy.
func (j *Job) startPicks(plan *Plan, rows RowWriter) ([]table.Request, error) {
	var columns []table.Request
	var fields []RowField
	for column, name := range j.stack.Names {
		if j.stack.Usable(column) == nil {
			if j.stack.Unnamed(column) {
				name = ""
			}
			columns, fields = append(columns, table.Request{Column: column, AsText: true}), append(fields, RowField{name, true})
		}
	}
	unused := func(name string) string {
		for _, taken := j.stack.Lookup(name); taken; _, taken = j.stack.Lookup(name) {
			name = "next_" + name
		}
		return name
	}
	plan.PickColumn, plan.ChanceColumn = unused("pick"), unused("chance")
	return columns, rows.Start(append(fields, RowField{Name: plan.PickColumn}, RowField{Name: plan.ChanceColumn}))
}

// A pickBlock holds a block's rows that count, with their chances.
type pickBlock struct {
	pick, overall []float64
	open          []bool // has no label yet
	places        []Place
	first         int64
	copied        []table.Column // every row of the block
}

func (j *Job) scanPicks(ctx context.Context, fit *Fit, scale float64, columns []table.Request, consume func(pickBlock) error) error {
	work := func(s *scorer) (pickBlock, error) {
		v := s.set.view(pooled)
		b := pickBlock{first: s.block.First}
		for i, noise := range fit.Planning.noise(v) {
			chance := v.chance[0][i]
			q := min(1, scale*pickChance(chance, fit.Planning.Rate*noise))
			b.pick, b.overall = append(b.pick, q), append(b.overall, min(1, chance+(1-chance)*q))
			b.open, b.places = append(b.open, math.IsNaN(v.y[i])), append(b.places, s.place(i))
		}
		var err error
		b.copied, err = copyCells(s.block, columns)
		return b, err
	}
	j.progress = Progress{}
	for part := range j.Parts {
		if err := scanScored(ctx, j, fit, part, "pick", columns, work, consume); err != nil {
			return err
		}
	}
	return nil
}

// copyCells keeps each cell's spelling, such as the zeros of 007, unless it is a
// number that would be read otherwise outside its file, such as 1,5 or 1.500.
func copyCells(b *table.Block, asText []table.Request) ([]table.Column, error) {
	want := slices.Clone(asText)
	for _, request := range asText {
		want = append(want, table.Request{Column: request.Column})
	}
	cells := make([]table.Column, len(want))
	if err := b.Read(want, nil, cells); err != nil {
		return nil, err
	}
	spelled, read := cells[:len(asText):len(asText)], cells[len(asText):]
	for c := range spelled {
		for i, v := range read[c].Values {
			word := spelled[c].Word(i)
			// A word that is no number at all is kept, as is a stored date's.
			if plain, err := strconv.ParseFloat(word, 64); word != "" && !math.IsNaN(v) && (err != nil || plain != v) && !b.StoresDate(asText[c].Column) {
				spelled[c].Values[i], spelled[c].Words[i] = v, ""
			}
		}
	}
	return spelled, nil
}

// A draw picks rows one by one, each with its own chance, so that the number
// picked is always within one of the chances' sum (Chromy, 1979).
type draw struct {
	plan   *Plan
	rows   RowWriter
	random *rand.Rand
	// fraction is that of the chances' sum so far, and ahead says that the picks
	// are at its ceiling and not at its floor.
	fraction float64
	ahead    bool
}

func (d *draw) next(chance float64) (picked bool) {
	before, wasAhead := d.fraction, d.ahead
	if d.fraction += chance; d.fraction < 1 {
		d.ahead = wasAhead || d.random.Float64() < chance/(1-before)
		return d.ahead && !wasAhead
	}
	d.fraction--
	d.ahead = wasAhead && d.random.Float64() < d.fraction/before
	return d.ahead || !wasAhead
}

func (d *draw) take(b pickBlock) error {
	var picks, chances table.Column
	if d.rows != nil {
		n := len(b.copied[0].Values)
		picks.Values, chances.Values = make([]float64, n), slices.Repeat([]float64{math.NaN()}, n)
	}
	for i, place := range b.places {
		picked := b.open[i] && b.pick[i] > 0 && d.next(b.pick[i])
		if picked {
			d.plan.Picks = append(d.plan.Picks, Pick{place, b.overall[i]})
		}
		if row := place.Row - 1 - b.first; d.rows != nil {
			picks.Values[row], chances.Values[row] = indicator[float64](picked), b.overall[i]
		}
	}
	if d.rows == nil {
		return nil
	}
	return d.rows.Write(append(b.copied, picks, chances))
}
