package estimate

import (
	"cmp"
	"math"
	"slices"

	"drss/internal/models"
	"drss/internal/table"
	"drss/internal/vec"
)

// diagnose fills in the diagnostics and warnings that the sample alone shows.
func (f *fitter) diagnose(rows *rowSet) {
	v := rows.view(pooled)
	population := make([]float64, f.rows())
	vec.Mul(population, v.base, f.inflation)
	for arm, name := range f.coding.Arms.Names {
		order := f.thinFirst(v, arm)
		if v.member != nil {
			order = byChance(v.chance[arm])
		}
		f.fit.Diagnostics.Arms = append(f.fit.Diagnostics.Arms, ArmDiagnostics{
			Arm: name, Propensity: f.spread(v.chance[arm], order), Balance: f.balance(v, arm, population),
			Overlap: f.overlap(v.chance[arm], order, arm), Predictions: f.predictions(v, arm),
		})
		f.warnThinEnd(v, arm)
		f.warnModelBias(v, arm)
		f.warnExtrapolation(arm, population)
	}
}

func (f *fitter) spread(chance []float64, order []int32) (s Spread) {
	s.Min, s.Max = chance[order[0]], chance[order[len(order)-1]]
	total, below, next := vec.Sum(f.inflation), 0.0, 0
	levels, fields := []float64{0.01, 0.25, 0.5, 0.75, 0.99}, []*float64{&s.P01, &s.P25, &s.Median, &s.P75, &s.P99}
	for _, i := range order {
		for below += f.inflation[i]; next < len(levels) && below >= levels[next]*total; next++ {
			*fields[next] = chance[i]
		}
	}
	return s
}

func featureName(encoding *table.Encoding, isFlag bool) string {
	if isFlag {
		return encoding.Name + " " + missingLevel
	}
	return encoding.Name
}

func levelName(encoding *table.Encoding, level int) string {
	return encoding.Name + "=" + cmp.Or(table.IDKey(encoding.Levels[level]), missingLevel)
}

// levelShares is each level's share of the weight.
func levelShares(codes []int32, levels int, weight []float64) []float64 {
	shares, total := make([]float64, levels), vec.Sum(weight)
	for i, code := range codes {
		shares[code] += weight[i] / total
	}
	return shares
}

func (f *fitter) balance(v *view, arm int, population []float64) (list []Balance) {
	const listed, leastShare = 30, 0.01
	labeled := f.labeled[arm]
	before, after := models.Gather(f.mass, labeled), models.Gather(f.mass, labeled)
	for k, i := range labeled {
		after[k] *= v.inverse(arm, i)
	}
	f.covariates.eachFeature(func(encoding *table.Encoding, feature models.Feature, isFlag bool) {
		add := func(term string, mean, sd, before, after float64) {
			if sd > 1e-12*math.Abs(mean) && finite(before+after) != nil {
				list = append(list, Balance{term, (before - mean) / sd, (after - mean) / sd})
			}
		}
		if feature.Levels == 0 {
			mean, sd := meanAndSD(feature.Values, population)
			own := models.Gather(feature.Values, labeled)
			add(featureName(encoding, isFlag), mean, sd, weightedMean(own, before), weightedMean(own, after))
			return
		}
		own := models.Gather(feature.Codes, labeled)
		sharesBefore, sharesAfter := levelShares(own, feature.Levels, before), levelShares(own, feature.Levels, after)
		for level, share := range levelShares(feature.Codes, feature.Levels, population) {
			if share >= leastShare && share <= 1-leastShare {
				add(levelName(encoding, level), share, math.Sqrt(share*(1-share)), sharesBefore[level], sharesAfter[level])
			}
		}
	})
	size := func(b Balance) float64 { return max(math.Abs(b.Before), math.Abs(b.After)) }
	slices.SortStableFunc(list, func(a, b Balance) int { return cmp.Compare(size(b), size(a)) })
	return list[:min(listed, len(list))]
}

func (f *fitter) overlap(chance []float64, order []int32, arm int) []OverlapBin {
	const count, narrowest, widest = 30, 1.0, 25.0 // in natural logarithms
	high := math.Log(chance[order[len(order)-1]])
	low := min(max(math.Log(chance[order[0]]), high-widest), high-narrowest)
	if finite(low) == nil {
		return nil
	}
	bins, width := make([]OverlapBin, count), (high-low)/count
	for b := range bins {
		bins[b].Low, bins[b].High = math.Exp(low+float64(b)*width), math.Exp(low+float64(b+1)*width)
	}
	labeled := float64(f.data.Arms[arm].Labeled)
	b := 0
	for _, i := range order {
		for b < count-1 && chance[i] > bins[b].High {
			b++
		}
		if int(f.arm[i]) == arm && !math.IsNaN(f.y[i]) {
			bins[b].Labeled += f.inflation[i] / labeled
		} else {
			bins[b].Others += f.inflation[i] / (float64(f.data.Rows) - labeled)
		}
	}
	return bins
}

func (f *fitter) predictions(v *view, arm int) (shown []Prediction) {
	const points, tenths = 400, 10
	target, predicted := &f.fit.Targets[0], v.outcome(DRSS, 0, arm)
	var all []Prediction
	for _, i := range f.labeled[arm] {
		all = append(all, Prediction{predicted[i], target.value(f.y[i])})
	}
	if !target.Binary {
		for k := range min(points, len(all)) {
			shown = append(shown, all[k*len(all)/min(points, len(all))])
		}
		return shown
	}
	slices.SortStableFunc(all, func(a, b Prediction) int { return cmp.Compare(a.Predicted, b.Predicted) })
	for run := range slices.Chunk(all, (len(all)+tenths-1)/tenths) {
		var mean Prediction
		for _, p := range run {
			mean.Predicted += p.Predicted / float64(len(run))
			mean.Observed += p.Observed / float64(len(run))
		}
		shown = append(shown, mean)
	}
	return shown
}
