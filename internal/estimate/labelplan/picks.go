package labelplan

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/estimate/scan"
	"drss/internal/num"
	"drss/internal/random"
	"drss/internal/result"
	"drss/internal/table"
)

// Plan plans from an interval whose width is now. If there is a budget or a writer, it also
// draws the rows to label. rows, unless nil, receives the table with each row's pick and chance.
func (p *Planner) Plan(ctx context.Context, s *scan.Scanner, now float64, rows table.RowWriter) (*result.Plan, error) {
	plan, rate, err := p.choose(s.Setup, now)
	if err != nil {
		return nil, err
	}
	if plan.Picks = []result.Pick{}; s.Setup.Settings.Budget == 0 && rows == nil {
		return &plan, nil
	}
	// The sample fixed the rate. A pass over all rows scales it to the exact count.
	var expected float64
	pass := picker{Planner: p, scanner: s, rate: rate, scale: 1}
	err = pass.run(ctx, func(b pickBlock) error {
		for i, q := range b.pick {
			expected += q * num.Indicator[float64](b.open[i])
		}
		return nil
	})
	if err == nil && rows != nil {
		pass.copied, err = startCopy(s.Table.Stack, &plan, rows)
	}
	if err != nil {
		return nil, err
	}
	d := draw{plan: &plan, rows: rows, random: random.New(s.Setup.Settings.Seed, dataset.StreamPicks)}
	pass.scale = float64(plan.MoreLabels) / max(expected, estimator.MinPropensity)
	if err := pass.run(ctx, d.take); err != nil {
		return nil, err
	}
	plan.MoreLabels = int64(len(plan.Picks))
	return &plan, nil
}

// startCopy starts a copy of the table with two more columns, whose names it
// makes new, and returns the columns to copy.
func startCopy(stack *table.Stack, plan *result.Plan, rows table.RowWriter) ([]table.Request, error) {
	var columns []table.Request
	var fields []table.RowField
	for column, name := range stack.Names {
		if stack.Usable(column) == nil {
			if stack.Unnamed(column) {
				name = ""
			}
			columns = append(columns, table.Request{Column: column, AsText: true, Literal: true})
			fields = append(fields, table.RowField{Name: name, Text: true})
		}
	}
	unused := func(name string) string {
		for _, taken := stack.Lookup(name); taken; _, taken = stack.Lookup(name) {
			name = "next_" + name
		}
		return name
	}
	plan.PickColumn, plan.ChanceColumn = unused("pick"), unused("chance")
	fields = append(fields, table.RowField{Name: plan.PickColumn}, table.RowField{Name: plan.ChanceColumn})
	return columns, rows.Start(fields)
}

// A picker gives each row of the table its chance of a pick.
type picker struct {
	*Planner
	scanner     *scan.Scanner
	rate, scale float64
	copied      []table.Request
}

// A pickBlock holds a block's rows that count, with their chances.
type pickBlock struct {
	pick, overall []float64
	open          []bool // has no label yet
	places        []result.Place
	first         int64
	copied        []table.Column // every row of the block
}

func (p picker) run(ctx context.Context, consume func(pickBlock) error) error {
	pass := scan.Pass[pickBlock]{Stage: "pick", More: p.copied, Work: p.chances, Consume: consume}
	p.scanner.Budget.Restart()
	for _, part := range p.scanner.Table.AllParts() {
		if err := pass.Run(ctx, p.scanner, part); err != nil {
			return err
		}
	}
	return nil
}

func (p picker) chances(b *scan.Block) (out pickBlock, err error) {
	pooled := b.Predictions(estimator.Pooled)
	for i, noise := range p.noise(pooled) {
		propensity := pooled.Propensity[0][i]
		q := min(1, p.scale*pickChance(propensity, p.rate*noise))
		out.pick, out.overall = append(out.pick, q), append(out.overall, min(1, propensity+(1-propensity)*q))
		out.open, out.places = append(out.open, !b.IsLabeled(i)), append(out.places, b.Place(i))
	}
	out.first = b.Source.First
	out.copied, err = copyCells(b.Source, p.copied, p.scanner.Table.Layout.Want)
	return out, err
}

// copyCells keeps each cell's spelling, such as the zeros of 007, unless it is a
// number that would be read otherwise outside its file, such as 1,5 or 1.500. A column
// that the run uses as text, such as a key, holds no numbers.
func copyCells(b *table.Block, asText, used []table.Request) ([]table.Column, error) {
	want := slices.Clone(asText)
	for _, request := range asText {
		isText := slices.ContainsFunc(used, func(r table.Request) bool { return r.Column == request.Column && r.AsText })
		want = append(want, table.Request{Column: request.Column, AsText: isText})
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
			plain, err := strconv.ParseFloat(word, 64)
			if word != "" && !math.IsNaN(v) && (err != nil || plain != v) && !b.StoresDate(asText[c].Column) {
				spelled[c].Values[i], spelled[c].Words[i] = v, ""
			}
		}
		b.SpellTruths(asText[c].Column, &spelled[c])
	}
	return spelled, nil
}

// A draw picks rows one by one, each with its own chance, so that the number
// picked is always within one of the chances' sum (Chromy, 1979).
type draw struct {
	plan   *result.Plan
	rows   table.RowWriter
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
			d.plan.Picks = append(d.plan.Picks, result.Pick{Place: place, Chance: b.overall[i]})
		}
		if row := place.Row - 1 - b.first; d.rows != nil {
			picks.Values[row], chances.Values[row] = num.Indicator[float64](picked), b.overall[i]
		}
	}
	if d.rows == nil {
		return nil
	}
	return d.rows.Write(append(b.copied, picks, chances))
}
