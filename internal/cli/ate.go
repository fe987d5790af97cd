package cli

import (
	"github.com/spf13/cobra"

	"drss/internal/spec"
)

func (a *app) newATE() *cobra.Command {
	return a.question(spec.CommandATE, spec.ForATE, &cobra.Command{
		Use:   "ate [FILE...] -y COL -t COL",
		Short: "Estimate the effect of a treatment, however rare",
		Example: `  drss ate patients.csv -y days -t drug -x age,sex,'lab_*'
  drss ate patients.csv -y days -t drug --estimand att --sensitivity
  drss ate patients.csv -y days -t arm --control placebo`,
		Long: "The covariates must hold every cause of both treatment and outcome, and nothing\nthat the treatment itself changes.\n\n" + filesHelp,
	})
}
