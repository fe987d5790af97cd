package stratified

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/estimate/sampling"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

var _ sampling.DesignChecker = stratified{}

// CheckDesign warns if the finite population correction also removes the variance of a second stage.
func (stratified) CheckDesign(d *sampling.FitSample, s *spec.Settings) {
	switch {
	case s.FPC == "" || s.Cluster == "":
	case s.Weights != "":
		warnSecondStage(d, s)
	case s.Treatment == "" && d.Data.Labeled == d.Data.Rows &&
		slices.Equal(d.Coding.SurveyStrata.Units, d.Coding.SurveyStrata.Population):
		d.Warn(warning.SurveyDesign, "column %s says that every cluster of %s was sampled, so the standard error is 0; that "+
			"is right only if the table has every row of each; if there was a second stage of sampling within them, %s",
			fault.Quote(s.FPC), fault.Quote(s.Cluster), secondStageRemedy())
	}
}

func secondStageRemedy() string {
	return fmt.Sprintf("leave out %s, which errs on the wide side; or, where every cluster was sampled, name the "+
		"clusters in %s in place of %s, and give %[1]s the size of each",
		option.FPC, option.DesignStrata, option.Cluster)
}

// warnSecondStage looks at all rows, and else at the group that lacks most of its variance.
func warnSecondStage(d *sampling.FitSample, s *spec.Settings) {
	shares := secondStageShares(d)
	domain, where := 0, ""
	if shares[0] < d.Tuning.SecondStageShare {
		domain = slices.Index(shares, slices.Max(shares))
	}
	if shares[domain] < d.Tuning.SecondStageShare {
		return
	}
	if domain > 0 {
		where = " in group " + fault.Quote(d.Coding.Groups.Names[domain-1])
	}
	d.Warn(warning.SurveyDesign, "column %s says that many or all of the clusters of %s were sampled, but the weights in "+
		"%s show a second stage of sampling within them; the standard error leaves that stage out, which can be %s of "+
		"the variance%s, so the interval is too narrow; %s", fault.Quote(s.FPC), fault.Quote(s.Cluster),
		fault.Quote(s.Weights), text.Percent(shares[domain]), where, secondStageRemedy())
}

// secondStageShares is the share of the variance that the correction wrongly removes, for all rows and then in each
// group, if rows are as varied within clusters as between them.
//
// A row has the weight w, and its stratum has the fraction f of its clusters. The row then adds w² − w to the
// variance of a total, as in Poisson sampling. The corrected variance has (1 − f)w² of that, and lacks fw² − w.
func secondStageShares(d *sampling.FitSample) []float64 {
	fraction := func(i int) float64 { return d.Coding.SurveyStrata.Fraction(d.DesignStratum[i]) }
	// Of rescaled weights, the least is taken for that of a whole cluster.
	scale := 1.0
	if d.WeightsLookRescaled() {
		scale = math.Inf(1)
		for i := range d.Len() {
			if !d.OffFrame(i) {
				scale = min(scale, d.GivenWeight(i)*fraction(i))
			}
		}
	}
	domains := 1 + len(d.Coding.Groups.Keys)
	kept, lacking := make([]float64, domains), make([]float64, domains)
	for i := range d.Len() {
		if d.OffFrame(i) {
			continue
		}
		w, f := d.GivenWeight(i)/scale, fraction(i)
		for _, domain := range []int{0, 1 + int(d.Group[i])}[:min(2, domains)] {
			kept[domain] += d.SubsampleWeight[i] * (1 - f) * w * w
			lacking[domain] += d.SubsampleWeight[i] * (f*w*w - w)
		}
	}
	// In a census, rounded weights leave a trace that is no stage.
	const trace = 1e-3
	shares := make([]float64, domains)
	for domain, v := range lacking {
		if v > trace {
			shares[domain] = v / (v + kept[domain])
		}
	}
	return shares
}
