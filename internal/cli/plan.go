package cli

import (
	"cmp"
	"strings"

	"drss/internal/estimate/estimand/list"
	"drss/internal/fault"
	"drss/internal/result"
	"drss/internal/shell"
)

// takePicksForScores makes the file of a plan's picks the one that receives the rows.
func (o *options) takePicksForScores() error {
	if o.picks != "" && o.scores != "" && o.picks != o.scores {
		return fault.Usage("in a plan, --scores is another name for --picks; give one of them")
	}
	o.scores = cmp.Or(o.picks, o.scores)
	return nil
}

// followUp is the command that estimates the means once the picks are labeled.
// It keeps the settings that give the columns their roles.
func followUp(res *result.Result, picksFile string) []string {
	plan, s := res.Plan, res.Settings
	if plan == nil || picksFile == "" {
		return nil
	}
	if picksFile[0] == '-' {
		picksFile = "./" + picksFile
	}
	pieces := []string{shell.Join("drss", list.Implied(&s).Name, picksFile)}
	add := func(flag string, values ...string) {
		for _, value := range values {
			if strings.HasPrefix(value, "-") && value != "-" { // it could pass for a flag
				pieces = append(pieces, flag+"="+shell.Quote(value))
			} else if value != "" {
				pieces = append(pieces, shell.Join(flag, value))
			}
		}
	}
	add("-y", s.Outcome)
	add("--derive", s.Derive...)
	add("--where", s.Where...)
	add("--propensity-column", plan.ChanceColumn)
	add("--exclude", plan.PickColumn, s.PropensityColumn, s.FoldColumn)
	add("--exclude", s.Exclude...)
	add("-x", s.Covariates...)
	add("--categorical", s.Categorical...)
	add("--positive", s.Positive)
	add("--labeled", s.Labeled)
	add("--labels", s.Labels)
	if s.Labels != "" { // the picks have their gaps, but the labels still have their marks
		add("--missing", s.Missing...)
		add("--sheet", s.Sheet)
	}
	add("--id", s.ID)
	add("--by", s.By)
	add("--cluster", s.Cluster)
	add("--weights", s.Weights)
	add("--prediction-column", s.PredictionColumn)
	add("--date-order", s.DateOrder)
	return pieces
}
