package reference

import (
	"fmt"
	"math"

	"drss/internal/base/text"
	"drss/internal/result"
)

func (volunteers) Words(data *result.Data) result.Design {
	labeled, sampled := text.Count(data.Labeled, "volunteer"), text.Count(data.Rows-data.Labeled, "row")
	return result.Design{
		Labeled: "volunteer", Selection: "being a volunteer", Others: "the population", Weighted: "That sample was",
		Population: "In the population that the reference sample stands for",
		Rows: fmt.Sprintf("%s, and %s of the reference that stand for %s", labeled, sampled,
			text.Thousands(int64(math.Round(data.Population)))),
		Data: fmt.Sprintf("The outcome was observed on %s, and the covariates also on a probability sample of %s.",
			labeled, sampled),
		Estimator: ", in its form for a non-probability sample (Chen, Li and Wu, 2020)",
		Assumption: "The reference is a probability sample of the whole population, drawn independently of the " +
			"volunteers, and both measure the covariates alike.",
		Addition:      "the reference sample",
		MoreLabels:    "collect more rows",
		OverlapRemedy: "find volunteers of that kind, or leave such rows out of the reference",
	}
}
