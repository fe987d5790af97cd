package labelplan

import (
	"fmt"
	"math"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/base/text"
	"drss/internal/base/vec"
	"drss/internal/estimate/estimator"
	"drss/internal/result"
	"drss/internal/spec/option"
)

// solveRate finds where an increasing function of a rate crosses 0, near one that is typical.
func solveRate(typical float64, f func(rate float64) float64) float64 {
	const reach = 40
	return typical * math.Exp(num.Bisect(-reach, reach, func(log float64) float64 { return f(typical * math.Exp(log)) }))
}

// choose sets the rates that spend the budget or, nine times in ten, give each group the wanted
// width. widths has each group's present one, which is 0 if it has no interval.
func (p *Planner) choose(s *estimator.Setup, widths []float64) (plan result.Plan, err error) {
	for g, f := range p.forecasts {
		f.startFrom(widths[g])
	}
	if s.Settings.Budget > 0 {
		p.rates = p.ratesForBudget(float64(s.Settings.Budget))
	} else if p.rates, err = p.ratesForWidth(s, widths); err != nil {
		return plan, err
	}
	return p.describe(s, widths), nil
}

// ratesForBudget makes a group's rate inverse to its weight, which makes the sum of the groups' variances least.
func (p *Planner) ratesForBudget(budget float64) []float64 {
	first := p.forecasts[0]
	ratesAt := func(rateOfFirst float64) []float64 {
		rates := make([]float64, len(p.forecasts))
		for g, f := range p.forecasts {
			rates[g] = rateOfFirst * first.weight / f.weight
		}
		return rates
	}
	return ratesAt(solveRate(first.typicalRate(), func(rateOfFirst float64) float64 {
		var picks float64
		for g, rate := range ratesAt(rateOfFirst) {
			picks += p.forecasts[g].picks(atRate(rate))
		}
		return picks - budget
	}))
}

// ratesForWidth leaves the rate at 0 in a group that is narrow enough.
func (p *Planner) ratesForWidth(s *estimator.Setup, widths []float64) (rates []float64, err error) {
	rates = make([]float64, len(p.forecasts))
	for g, f := range p.forecasts {
		if widths[g] > 0 && widths[g] <= s.Settings.Width {
			continue
		}
		if rates[g], err = f.rateFor(s.Settings.Width, s); err != nil {
			return nil, err
		}
	}
	return rates, nil
}

func (f *forecast) rateFor(wanted float64, s *estimator.Setup) (float64, error) {
	if narrowest := f.widthAtRandom(1); wanted < narrowest {
		rows, where := text.Count(s.Data.Rows, "row"), ""
		if s.Settings.By != "" {
			where = " in group " + fault.Quote(f.name)
		}
		return 0, fmt.Errorf("with all %s labeled, the interval%s would still be about %.3g wide; ask for a %s above that",
			rows, where, narrowest, option.Width)
	}
	return solveRate(f.typicalRate(), func(rate float64) float64 {
		variance, labels := f.after(atRate(rate))
		return wanted - f.width(variance, labels)*f.margin(labels)
	}), nil
}

// describe forecasts the widths at the chosen rates, beside those of picks at random.
func (p *Planner) describe(s *estimator.Setup, widths []float64) (plan result.Plan) {
	var picks float64
	for g, f := range p.forecasts {
		rule := atRate(p.rates[g])
		expected := f.picks(rule)
		picks += expected
		group := result.GroupPlan{
			Name: f.name, CurrentWidth: widths[g], PredictedWidth: widths[g], MoreLabels: int64(math.Round(expected)),
		}
		if p.rates[g] > 0 {
			group.PredictedWidth = f.width(f.after(rule))
		}
		plan.CurrentWidth = max(plan.CurrentWidth, group.CurrentWidth)
		plan.PredictedWidth = max(plan.PredictedWidth, group.PredictedWidth)
		if s.Settings.By != "" {
			plan.Groups = append(plan.Groups, group)
		}
	}
	if vec.Sum(p.rates) == 0 {
		plan.WidthAtRandom = plan.CurrentWidth
		return plan
	}
	const roundingError = 1e-6
	unlabeled := float64(s.Data.Rows - s.Data.Labeled)
	shareAsNarrow := num.Bisect(0, 1, func(share float64) float64 { return plan.PredictedWidth - p.widestAtRandom(share) })
	plan.MoreLabels = int64(math.Ceil(picks - roundingError))
	plan.MoreLabelsAtRandom = int64(math.Round(unlabeled * shareAsNarrow))
	plan.WidthAtRandom = p.widestAtRandom(picks / unlabeled)
	return plan
}

// widestAtRandom is the widest group's width after a share of the unlabeled rows are picked at random.
func (p *Planner) widestAtRandom(share float64) (widest float64) {
	for _, f := range p.forecasts {
		widest = max(widest, f.widthAtRandom(share))
	}
	return widest
}
