package cli

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"drss/internal/fault"
	"drss/internal/result"
	"drss/internal/shell"
	"drss/internal/spec"
)

func (a *app) newPlan() *cobra.Command {
	o := newOptions()
	cmd := a.command(&cobra.Command{
		Use:   "plan [FILE...] -y COL (--width X | --budget N)",
		Short: "Work out how many more labels are needed, and on which rows",
		Example: `  drss plan claims.csv -y overpaid --width 5
  drss plan claims.csv -y overpaid --budget 200 --picks next.csv
  drss plan answers.jsonl -y human --budget 300 --by model --rank \
    --cluster item --picks next.jsonl`,
		Long: "Label the picked rows in the file of --picks, and run the command that is shown\nwith the plan. It uses the chances with which they were drawn.\n\n" +
			"With no labels yet, --budget picks at random, or by the score in\n--prediction-column.\n\n" + filesHelp,
	}, spec.ForPlan, o, func(ctx context.Context) error {
		if o.picks != "" && o.scores != "" && o.picks != o.scores {
			return fault.Usage("in a plan, --scores is another name for --picks; give one of them")
		}
		o.picks = cmp.Or(o.picks, o.scores)
		o.scores = o.picks
		return a.answer(ctx, spec.CommandPlan, o)
	})
	cmd.Flags().Lookup("scores").Usage = "Another name for --picks"
	return cmd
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
	pieces := []string{shell.Join("drss", s.ImpliedCommand(), picksFile)}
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
