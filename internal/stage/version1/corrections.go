package version1

import (
	"fmt"
	"iter"
	"math"
	"strings"

	"drss/internal/base/num"
	"drss/internal/estimate/estimator"
)

// totals holds a domain's stored sums, by the names of their set and column.
type totals map[[2]string]float64

// corrections gives the guarded interval as version 1 computed it, from its sums. The models that a
// better one would need are not run again.
func (f *Fit) corrections(scores iter.Seq2[*Sums, error]) (list []estimator.ComponentCorrections, err error) {
	domains, err := f.addUp(scores)
	for _, t := range f.tallies() {
		for _, column := range t.columns {
			name, guarded := strings.CutPrefix(column, "expected variance of ")
			if !guarded {
				continue
			}
			found := estimator.ComponentCorrections{Component: t.set + ": " + name}
			for d, sums := range domains {
				found.ByDomain = append(found.ByDomain, f.correction(sums, d, t.set, name))
			}
			list = append(list, found)
		}
	}
	return list, err
}

func (f *Fit) addUp(scores iter.Seq2[*Sums, error]) ([]totals, error) {
	var names [][2]string
	for _, t := range f.tallies() {
		for _, column := range t.columns {
			names = append(names, [2]string{t.set, column})
		}
	}
	domains := make([]totals, 1+len(f.Coding.Groups.Keys))
	for d := range domains {
		domains[d] = totals{}
	}
	for sums, err := range scores {
		if err != nil {
			return nil, err
		}
		for g, moments := range sums.Groups {
			for j, sum := range moments.Sum {
				domains[0][names[j]] += sum
				if len(domains) > 1 {
					domains[1+g][names[j]] += sum
				}
			}
		}
	}
	return domains, nil
}

// correction adds by how much the variance from labeling that the model expected exceeds that
// which the labels show and, to a mean, the model's variance.
func (f *Fit) correction(sums totals, domain int, set, component string) estimator.Correction {
	of := func(column string) float64 { return sums[[2]string{set, column + " of " + component}] }
	var target, arm int
	parameter, rest, _ := strings.Cut(component, ", ")
	_, _ = fmt.Sscanf(rest, "target %d, arm %d", &target, &arm) // tallies wrote it
	base := sums[[2]string{set, "base"}]
	if f.Regression != nil {
		weights := func(column string) float64 {
			return sums[[2]string{set, fmt.Sprintf("%s of %s, arm %d", column, parameter, arm)}]
		}
		return estimator.Correction{
			Variance: max(0, of("expected variance")-of("squared residual")) / (base * base),
			DF:       max(2, num.Square(weights("weight"))/weights("squared weight")-1),
		}
	}
	support := func(column string) float64 { return sums[[2]string{"support", fmt.Sprint(column, ", arm ", arm)}] }
	mean := of("adjusted residual") / of("weight")
	realised := of("squared residual") + mean*(mean*of("squared weight")-2*of("residual by weight"))
	kish := num.Square(support("label weight")) / support("squared label weight")
	c := estimator.Correction{
		Variance: max(0, of("expected variance")/(base*base)-realised/num.Square(of("weight"))),
		DF:       max(1, math.Sqrt(kish*support("labels"))-1),
	}
	if doubt := f.Targets[target].Arms[arm].Guard.Doubt; doubt != nil {
		c.Variance += doubt[domain]
	}
	return c
}
