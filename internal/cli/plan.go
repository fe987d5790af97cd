package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"drss/internal/fault"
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
