package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"drss/internal/models"
	"drss/internal/vec"
)

// A Calibration corrects m̂ by a regression of the outcome on 1, m̂, log(1/π̂) and
// any terms of drss regress, over the labeled rows with weights 1/π̂. The weighted
// residuals then sum to 0, so the mean of the corrected m̂ is doubly robust. With
// log(1/π̂) among the regressors, a huge weight tilts the line and no longer
// shifts all of it, so no weight need be clipped.
type Calibration struct {
	Binary bool // it works on the log-odds
	// Center and Scale standardise m̂. Scale is 0 if m̂ is constant.
	Center, Scale float64
	// The line in log(1/π̂) is centred at Middle, and level outside Lightest to Heaviest.
	Middle, Lightest, Heaviest float64
	// Coefficients are those of the regressors; Inverse is that of their
	// information matrix, by rows. Both are nil if nothing is corrected.
	Coefficients, Inverse []float64
}

// ownRegressors is the number that come before the terms.
const ownRegressors = 3

func (c *Calibration) rarity(weight float64) float64 {
	if math.IsNaN(weight) { // neither in the population nor with a chance of a label
		return 0
	}
	return math.Log(max(c.Lightest, min(c.Heaviest, weight))) - c.Middle
}

func (c *Calibration) regressors(dst []float64, v *view, arm int, i int32, link []float64) []float64 {
	dst = append(dst[:0], 1, (link[i]-c.Center)*c.Scale, c.rarity(v.inverse(arm, i)))
	for _, term := range v.terms[min(1, len(v.terms)):] {
		dst = append(dst, term[i])
	}
	return dst
}

// apply writes the corrected predictions, on the outcome's scale.
func (c *Calibration) apply(dst []float64, v *view, arm int, link []float64) {
	copy(dst, link)
	if b := c.Coefficients; b != nil {
		for i, m := range link {
			dst[i] += b[0] + b[1]*(m-c.Center)*c.Scale + b[2]*c.rarity(v.inverse(arm, int32(i)))
		}
		for j := 1; j < len(v.terms); j++ {
			vec.Axpy(b[ownRegressors+j-1], v.terms[j], dst)
		}
	}
	if c.Binary {
		vec.Logistic(dst, dst)
	}
}

// leverage is the share of a row's own residual that the calibration took up.
func (c *Calibration) leverage(z []float64, weight, predicted float64) (h float64) {
	if c.Inverse == nil {
		return 0
	}
	for j, v := range z {
		h += v * vec.Dot(c.Inverse[j*len(z):][:len(z)], z)
	}
	if c.Binary {
		weight *= predicted * (1 - predicted)
	}
	return weight * h
}

// calibrate fits the calibration and the guard of a target, in each arm.
func (f *fitter) calibrate(rows *rowSet, target int) {
	v, t := rows.view(pooled), &f.fit.Targets[target]
	for arm, labeled := range f.labeled {
		y, w := make([]float64, len(labeled)), make([]float64, len(labeled))
		for k, i := range labeled {
			y[k], w[k] = t.value(f.y[i]), f.mass[i]*v.inverse(arm, i)
		}
		t.Arms[arm].Calibration = f.newCalibration(v, target, arm, y, w)
		t.Arms[arm].Guard = f.newGuard(v, target, arm, y)
	}
}

func (f *fitter) newCalibration(v *view, target, arm int, y, w []float64) Calibration {
	binary, rows, link := f.fit.Targets[target].Binary, f.labeled[arm], v.predictionLink(target, arm)
	c := Calibration{Binary: binary}
	offset := models.Gather(link, rows)
	if slices.Min(y) == slices.Max(y) && binary && math.Abs(offset[0]) >= certain {
		return c
	}
	c.Center = weightedMean(offset, w)
	var spread, noise float64
	for k, m := range offset {
		spread += w[k] * (m - c.Center) * (m - c.Center)
		noise += w[k] * (y[k] - m) * (y[k] - m)
	}
	total := vec.Sum(w)
	if spread, noise = spread/total, noise/total; spread > 1e-20*c.Center*c.Center {
		c.Scale = 1 / math.Sqrt(spread)
	}
	// The standard deviations of the slopes' priors, in those of the noise for log(1/π̂).
	const slopeSD = 1
	raritySD := 1.5
	if binary {
		noise, raritySD = 1, 1
	}
	c.placeRarity(v, arm, w)
	z := make([][]float64, len(rows))
	for k, i := range rows {
		z[k] = c.regressors(nil, v, arm, i, link)
	}
	// A prior matters only while labels are few: it is set against
	// their effective number, of which each carries this much weight.
	perLabel := vec.Dot(w, w) / total
	penalty := slices.Repeat([]float64{1e-9 * total}, len(z[0]))
	penalty[0] = 0
	penalty[1] += perLabel * noise * c.Scale * c.Scale / (slopeSD * slopeSD)
	penalty[2] += perLabel / (raritySD * raritySD)
	for j := ownRegressors; binary && j < len(penalty); j++ {
		penalty[j] = perLabel / 25
	}
	c.solve(z, y, w, offset, penalty)
	// A noisy m̂ predicts single rows better once it is flattened, but flattening
	// gives back the part of the selection bias that it had removed.
	if c.Coefficients[1] < 0 {
		c.Scale = 0
		for _, row := range z {
			row[1] = 0
		}
		c.solve(z, y, w, offset, penalty)
	}
	return c
}

// placeRarity lets the line in log(1/π̂) run a little past the labeled rows.
func (c *Calibration) placeRarity(v *view, arm int, w []float64) {
	const beyond = 7 // times the most extreme weight
	logs := make([]float64, len(w))
	for k, i := range v.labeled[arm] {
		logs[k] = math.Log(max(v.inverse(arm, i), leastChance))
	}
	c.Middle, c.Lightest, c.Heaviest = weightedMean(logs, w), math.Exp(slices.Min(logs))/beyond, math.Exp(slices.Max(logs))*beyond
}

// solve minimises the weighted loss plus Σ penaltyⱼ bⱼ² / 2 by Newton's method.
func (c *Calibration) solve(z [][]float64, y, w, offset, penalty []float64) {
	const mostSteps, longestStep = 100, 1.0
	d := len(penalty)
	c.Coefficients = make([]float64, d)
	for range mostSteps {
		information, gradient := mat.NewSymDense(d, nil), make([]float64, d)
		for k, row := range z {
			predicted, curvature := offset[k]+vec.Dot(row, c.Coefficients), 1.0
			if c.Binary {
				predicted = models.Logistic(predicted)
				curvature = max(predicted*(1-predicted), 1e-12)
			}
			vec.Axpy(w[k]*(y[k]-predicted), row, gradient)
			for j, v := range row {
				vec.Axpy(w[k]*curvature*v, row, information.RawSymmetric().Data[j*d:][:d])
			}
		}
		for j, p := range penalty {
			information.SetSym(j, j, information.At(j, j)+p)
			gradient[j] -= p * c.Coefficients[j]
		}
		c.Inverse = pseudoInverse(information)
		step := multiply(c.Inverse, gradient)
		size := math.Sqrt(vec.Dot(step, step))
		if !c.Binary {
			c.Coefficients = step
			return
		}
		vec.Axpy(min(1, longestStep/size), step, c.Coefficients)
		if size < 1e-11 {
			return
		}
	}
}
