package estimate_test

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	. "drss/internal/estimate/estimatetest"
	"drss/internal/models"
	"drss/internal/table"
)

// A scenario is a design with known truths, in which 1–5% of the rows have a
// label or the rare treatment, and the chance of that depends on the outcome's causes.
type scenario struct {
	name, command string
	settings      settings
	draw          func(d Dice) *table.InMemory
	truths        []truth
}

type truth struct {
	key   string
	value float64
}

// equalGroups, as a truth's key, is covered when the test of the groups does not reject.
const equalGroups = "test of equal groups"

// allTogether, as a truth's key, is covered when all truths before it are.
const allTogether = "all intervals together"

const scenarioRows = 5000

// expect integrates over two independent standard normal variables.
func expect(f func(x1, x2 float64) float64) (sum float64) {
	const step, reach = 0.25, 7.0
	for x1 := -reach; x1 <= reach; x1 += step {
		for x2 := -reach; x2 <= reach; x2 += step {
			sum += f(x1, x2) * math.Exp(-(x1*x1+x2*x2)/2)
		}
	}
	return sum * step * step / (2 * math.Pi)
}

// independent draws rows from two standard normal covariates, which it appends.
func independent(header string, row func(d Dice, x1, x2 float64) []any) func(Dice) *table.InMemory {
	return func(d Dice) *table.InMemory {
		return Build(header+" x1 x2", scenarioRows, func(int) []any {
			x1, x2 := d.Normal(), d.Normal()
			return append(row(d, x1, x2), x1, x2)
		})
	}
}

// curved has a mean of 1.
func curved(x1, x2 float64) float64 { return 0.6 + x1 + 0.5*x2 + 0.4*x2*x2 }

// selection gives about 3% of the rows a label.
func selection(x1, x2 float64) float64 { return -3.75 + 0.7*x1 + 0.3*x2 }

// group draws the groups a, b and c, as -1, 0 and 1, with shares of 50%, 30% and 20%.
func drawGroup(d Dice) (float64, string) {
	g := []int{0, 0, 0, 0, 0, 1, 1, 1, 2, 2}[d.IntN(10)]
	return float64(g - 1), "abc"[g : g+1]
}

func groupScenarios() []scenario {
	means := func(gap float64) func(Dice) *table.InMemory {
		return independent("y g", func(d Dice, x1, x2 float64) []any {
			g, name := drawGroup(d)
			return []any{d.Label(curved(x1, x2)+g*(gap+0.3*x1)+(1+0.3*g)*d.Normal(), selection(x1, x2)+0.3*g), name}
		})
	}
	effects := func(gap float64) func(Dice) *table.InMemory {
		return independent("y t g", func(d Dice, x1, x2 float64) []any {
			g, name := drawGroup(d)
			t := d.Flip(selection(x1, x2) + 0.3*g)
			return []any{curved(x1, x2) + g + t*(1+gap*g+0.5*x1) + d.Normal(), t, name}
		})
	}
	risk := func(x1, _ float64) float64 { return models.Logistic(-1.5 + x1) }
	proportions := independent("y g", func(d Dice, x1, x2 float64) []any {
		g, name := drawGroup(d)
		return []any{d.Label(d.Flip(-1.5+x1), selection(x1, x2)+0.3*g), name}
	})
	by := settings{By: "g"}
	return []scenario{
		{"subgroup means", mean, by, means(0.4), []truth{{"mean a", 0.6}, {"mean b", 1}, {"mean c", 1.4}}},
		{"equal means", mean, by, means(0), []truth{{equalGroups, 0}}},
		{"subgroup proportions", mean, by, proportions, []truth{{"mean a", expect(risk)}, {"mean c", expect(risk)}, {equalGroups, 0}}},
		{"subgroup effects", ate, by, effects(0.4), []truth{{"ate a", 0.6}, {"ate b", 1}, {"ate c", 1.4}}},
		{"equal effects", ate, by, effects(0), []truth{{equalGroups, 0}}},
	}
}

// clustered draws rows that share their cluster's hidden effect u, and part of x1.
// Cluster sizes are log-normal, with the given spread.
func clustered(header string, clusters int, spread float64, row func(d Dice, c cluster, x1, x2 float64) []any) func(Dice) *table.InMemory {
	return func(d Dice) *table.InMemory {
		var members []cluster
		sizes, total := make([]float64, clusters), 0.0
		for c := range sizes {
			sizes[c] = math.Exp(spread * distuv.UnitNormal.Quantile((float64(c)+0.5)/float64(clusters)))
			total += sizes[c]
		}
		for id, size := range sizes {
			c := cluster{id: id, u: d.Normal(), x: d.Normal()}
			c.chosen = d.Flip(-3.1 + 0.5*c.x)
			for range int(size / total * scenarioRows) {
				members = append(members, c)
			}
		}
		return Build(header+" site x1 x2", len(members), func(i int) []any {
			x1, x2 := 0.6*members[i].x+0.8*d.Normal(), d.Normal()
			return append(row(d, members[i], x1, x2), members[i].id, x1, x2)
		})
	}
}

type cluster struct {
	id           int
	u, x, chosen float64
}

func designScenarios() []scenario {
	labeledRows := func(d Dice, c cluster, x1, x2 float64) []any {
		return []any{d.Label(curved(x1, x2)+0.7*c.u+d.Normal(), selection(x1, x2))}
	}
	treatedRows := func(d Dice, c cluster, x1, x2 float64) []any {
		t := d.Flip(selection(x1, x2))
		return []any{curved(x1, x2) + c.u + t*(1+0.5*c.u) + d.Normal(), t}
	}
	treatedClusters := func(d Dice, c cluster, x1, x2 float64) []any {
		return []any{curved(x1, x2) + 0.7*c.u + c.chosen + d.Normal(), c.chosen, c.x}
	}
	sharedGroups := func(d Dice, c cluster, x1, x2 float64) []any {
		g, name := drawGroup(d)
		return []any{d.Label(curved(x1, x2)+(0.7+0.3*g)*c.u+d.Normal(), selection(x1, x2)), name}
	}
	// Weights of exp(x2/2) move the mean of x2 to 1/2.
	weight := func(d Dice, x2 float64) float64 { return 50 * math.Exp(0.5*x2+0.3*d.Normal()) }
	weightedMean := independent("y w", func(d Dice, x1, x2 float64) []any {
		return []any{d.Label(curved(x1, x2)+d.Normal(), selection(x1, -x2)), weight(d, x2)}
	})
	weightedEffect := independent("y t w", func(d Dice, x1, x2 float64) []any {
		t := d.Flip(selection(x1, x2))
		return []any{curved(x1, x2) + t*(1+x2) + d.Normal(), t, weight(d, x2)}
	})
	site, one := settings{Cluster: "site"}, []truth{{"mean", 1}}
	return []scenario{
		{"200 clusters", mean, site, clustered("y", 200, 0.5, labeledRows), one},
		{"8 equal clusters", mean, site, clustered("y", 8, 0, labeledRows), one},
		{"12 unequal clusters", mean, site, clustered("y", 12, 1, labeledRows), one},
		{"effect in 10 unequal clusters", ate, site, clustered("y t", 10, 0.7, treatedRows), []truth{{"ate", 1}}},
		{"treated clusters", ate, site, clustered("y t x3", 500, 0.5, treatedClusters), []truth{{"ate", 1}}},
		{"groups across 20 clusters", mean, settings{Cluster: "site", By: "g"}, clustered("y g", 20, 0.5, sharedGroups), []truth{{"mean c", 1}, {equalGroups, 0}}},
		{"regress in 20 clusters", regress, settings{Cluster: "site", On: []string{"x1", "x2"}}, clustered("y", 20, 0.7, labeledRows), []truth{{"(intercept)", 1}, {"x1", 1}, {"x2", 0.5}}},
		{"weighted mean", mean, settings{Weights: "w"}, weightedMean, []truth{{"mean", 0.6 + 0.25 + 0.4*1.25}}},
		{"weighted effect", ate, settings{Weights: "w"}, weightedEffect, []truth{{"ate", 1.5}}},
	}
}

func effectScenarios() []scenario {
	logOdds := func(t, x1, x2 float64) float64 { return -2.2 + 0.8*x1 - 0.5*x2 + 0.6*t }
	risk := func(t float64) float64 {
		return expect(func(x1, x2 float64) float64 { return models.Logistic(logOdds(t, x1, x2)) })
	}
	binary := independent("y t", func(d Dice, x1, x2 float64) []any {
		t := d.Flip(selection(x1, x2))
		return []any{d.Flip(logOdds(t, x1, x2)), t}
	})
	threeArms := independent("y t", func(d Dice, x1, x2 float64) []any {
		y, low, high := curved(x1, x2)+d.Normal(), math.Exp(selection(x1, x2)), math.Exp(selection(-x2, x1))
		switch u := d.Float64() * (1 + low + high); {
		case u < low:
			return []any{y + 1 + 0.5*x1, "low"}
		case u < low+high:
			return []any{y + 2 - 0.5*x2, "high"}
		}
		return []any{y, "none"}
	})
	missing := independent("y t", func(d Dice, x1, x2 float64) []any {
		t := d.Flip(-0.3 + 0.5*x2)
		return []any{d.Label(curved(x1, x2)+t*(1+0.5*x1)+d.Normal(), -3.4+0.6*x1+0.4*t), t}
	})
	varying := independent("y t", func(d Dice, x1, x2 float64) []any {
		t := d.Flip(selection(x1, x2))
		return []any{curved(x1, x2) + t*(1+x1) + d.Normal(), t}
	})
	among := func(sign float64) float64 {
		share := func(x1, x2 float64) float64 { return models.Logistic(sign * selection(x1, x2)) }
		return 1 + expect(func(x1, x2 float64) float64 { return x1 * share(x1, x2) })/expect(share)
	}
	return []scenario{
		{"binary outcome", ate, settings{}, binary, []truth{
			{"ate", risk(1) - risk(0)}, {"risk_ratio", risk(1) / risk(0)}, {"odds_ratio", math.Exp(models.Logit(risk(1)) - models.Logit(risk(0)))},
		}},
		{"three arms", ate, settings{Control: "none"}, threeArms, []truth{{"ate low", 1}, {"ate high", 2}}},
		{"missing outcomes", ate, settings{}, missing, []truth{{"ate", 1}}},
		{"on the treated", ate, settings{Estimand: "att"}, varying, []truth{{"att", among(1)}}},
		{"on the controls", ate, settings{Estimand: "atc"}, varying, []truth{{"atc", among(-1)}}},
	}
}

// quantilesOf inverts a distribution function at 0.1, 0.5 and 0.9.
func quantilesOf(cdf func(y float64) float64) (truths []truth) {
	for _, at := range []float64{0.1, 0.5, 0.9} {
		low, high := -30.0, 30.0
		for range 30 {
			if middle := (low + high) / 2; cdf(middle) < at {
				low = middle
			} else {
				high = middle
			}
		}
		truths = append(truths, truth{"quantile " + table.FormatNumber(at), low})
	}
	return truths
}

func answerScenarios() []scenario {
	at := settings{Own: own{"at": []float64{0.1, 0.5, 0.9}}}
	skewed := independent("y", func(d Dice, x1, x2 float64) []any {
		return []any{d.Label(math.Exp((2*x1+x2+2*d.Normal())/4), selection(x1, x2)-0.45)}
	})
	noise := func(x2 float64) float64 { return 0.5 + models.Logistic(2*x2) }
	uneven := independent("y", func(d Dice, x1, x2 float64) []any {
		return []any{d.Label(curved(x1, x2)+noise(x2)*d.Normal(), selection(x1, x2))}
	})
	unevenCDF := func(y float64) float64 {
		return expect(func(x1, x2 float64) float64 { return distuv.UnitNormal.CDF((y - curved(x1, x2)) / noise(x2)) })
	}
	// The line leaves out the square and the product, and level c has about 20 labels.
	line := independent("y g", func(d Dice, x1, x2 float64) []any {
		g, name := drawGroup(d)
		return []any{d.Label(curved(x1, x2)+0.3*x1*x2+0.5*g+noise(x2)*d.Normal(), selection(x1, x2)-0.1-0.3*g), name}
	})
	varying := independent("y t", func(d Dice, x1, x2 float64) []any {
		t := d.Flip(selection(x1, x2))
		return []any{curved(x1, x2) + t*(0.7+0.5*x1+0.3*x1*x1) + d.Normal(), t}
	})
	return []scenario{
		{"skewed quantiles", quantile, at, skewed, quantilesOf(distuv.LogNormal{Sigma: 0.75}.CDF)},
		{"quantiles with uneven noise", quantile, at, uneven, quantilesOf(unevenCDF)},
		{"regress", regress, settings{On: []string{"x1", "x2", "g"}}, line, []truth{{"(intercept)", 0.5}, {"x1", 1}, {"x2", 0.5}, {"g=b", 0.5}, {"g=c", 1}}},
		{"regress with a treatment", regress, settings{Treatment: "t", On: []string{"x1", "x2"}}, varying, []truth{{"(intercept)", 1}, {"x1", 0.5}, {"x2", 0}}},
	}
}
