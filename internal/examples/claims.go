package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"drss/internal/models"
)

// claims are audited more often when they are large or flagged, and those are
// also the ones that are overpaid the most.
func claims(random *rand.Rand) example {
	const rows = 10_000
	regions := []struct {
		name  string
		share float64 // of the amount, overpaid beyond the usual
	}{{"east", 0}, {"north", 0}, {"south", 0.04}, {"west", 0.01}}
	services := []struct {
		name   string
		amount float64 // the median
	}{{"clinic", 450}, {"imaging", 700}, {"surgery", 1100}, {"therapy", 550}}

	csv := []byte("claim,region,service,amount,age,flagged,overpaid\n")
	var all []float64
	byRegion := map[string][]float64{}
	for row := range rows {
		region, service := regions[random.IntN(len(regions))], services[random.IntN(len(services))]
		amount := math.Round(service.amount * math.Exp(0.45*random.NormFloat64()))
		size := math.Log(amount / 650)
		age := 20 + random.IntN(66)
		flagged := flip(random, models.Logistic(-2.2+0.5*size))
		overpaid := math.Round(max(0, amount*(0.05+region.share+0.1*flagged)+(20+0.015*amount)*random.NormFloat64()))
		all, byRegion[region.name] = append(all, overpaid), append(byRegion[region.name], overpaid)

		csv = fmt.Appendf(csv, "C%05d,%s,%s,%.0f,%d,%s,", row+1, region.name, service.name, amount, age, []string{"no", "yes"}[int(flagged)])
		if flip(random, models.Logistic(-4.15+0.9*size+1.4*flagged)) == 1 {
			csv = fmt.Appendf(csv, "%.0f", overpaid)
		}
		csv = append(csv, '\n')
	}

	slices.Sort(all)
	truths := []truth{{"mean", stat.Mean(all, nil)}}
	for _, region := range regions {
		truths = append(truths, truth{"mean in the " + region.name, stat.Mean(byRegion[region.name], nil)})
	}
	for _, at := range []float64{0.5, 0.9} {
		truths = append(truths, truth{fmt.Sprint("quantile ", at), stat.Quantile(at, stat.Empirical, all, nil)})
	}
	return example{"claims.csv", csv, truths}
}
