package correction

import (
	"drss/internal/base/linalg"
	"drss/internal/models"
	"drss/internal/spec"
)

// A linearised component is Σ b·m̂ over its domain's rows, plus Σ c·(Y − m̂) over the labels.
type linearised struct {
	*labels
	domain int
	subset bool
	b      []float64 // by row of the domain, times the rows that it stands for
	// members lists the places among the labels that have a weight. The lists below follow its order.
	members []int32
	a       []float64 // the derivative, which is 0 outside the domain
	plain   []float64 // the weight c₀ before the calibration
	c       []float64 // the weight after it
	e       []float64 // the residual, centred as in the sandwich variance
}

// linearise finds the weights c that the calibration gives the labels, which are the g-weights of
// Särndal, Swensson and Wretman (1989):
//
//	c = c₀ + u·zᵀ I⁻¹ (Σ b·V(m̂)·z − Σ c₀·V(m̂)·z).
//
// A derivative of nil is that of a mean, and with subset it marks the rows of one.
func (l *labels) linearise(domain int, derivative []float64, subset bool) *linearised {
	n := &linearised{labels: l, domain: domain, subset: subset, members: l.domainLabels[0]}
	// With many groups, the labels of the others have next to no weight in each.
	if len(l.domains) > l.Setup.Tuning.MaxLinkedGroups {
		n.members = l.domainLabels[domain]
	}
	groups := l.Groupings[l.Setup.Coding.GroupingOf(domain-1)]
	a := func(i int32) float64 {
		switch {
		case domain > 0 && int(groups[i]) != domain-1:
			return 0
		case derivative == nil:
			return 1
		}
		return derivative[i]
	}
	inside := func(int32) float64 { return 1 }
	if subset {
		inside = a
	}
	var population, weights, meanResidual float64
	for _, i := range l.domains[domain] {
		population += l.fitter.SubsampleWeight[i] * l.Base[i] * inside(i)
	}
	for _, i := range l.domains[domain] {
		n.b = append(n.b, l.fitter.SubsampleWeight[i]*l.Base[i]*a(i)/population)
	}
	for _, k := range l.domainLabels[domain] {
		weight := l.count[k] * l.weight[k] * inside(l.rows[k])
		weights, meanResidual = weights+weight, meanResidual+weight*l.residual[k]
	}
	meanResidual /= weights
	if derivative != nil && !subset || l.perPropensity || l.method != spec.Calibrated && !l.Setup.Design.Traits().Hajek {
		weights, meanResidual = population, 0
	}
	for _, k := range n.members {
		own := a(l.rows[k])
		n.a, n.plain = append(n.a, own), append(n.plain, own*l.weight[k]/weights)
		n.e = append(n.e, l.residual[k]-own*meanResidual)
	}
	n.c = n.calibrated()
	return n
}

func (n *linearised) calibrated() []float64 {
	if n.z == nil {
		return n.plain
	}
	rows, imbalance := models.Gather(n.rows, n.members), make([]float64, len(n.z))
	own := make([][]float64, len(n.z))
	for j, z := range n.z {
		for r, i := range n.domains[n.domain] {
			imbalance[j] += n.b[r] * n.curvature[i] * z[i]
		}
		own[j] = models.Gather(z, rows)
		for m, k := range n.members {
			imbalance[j] -= n.count[k] * n.plain[m] * n.curvature[rows[m]] * own[j][m]
		}
	}
	c := linalg.Combine(make([]float64, len(rows)), own, linalg.Multiply(n.inverse, imbalance))
	for m, k := range n.members {
		c[m] = n.plain[m] + n.weight[k]*c[m]
	}
	return c
}
