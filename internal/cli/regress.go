package cli

import (
	"github.com/spf13/cobra"

	"drss/internal/spec"
)

func (a *app) newRegress() *cobra.Command {
	return a.question(spec.CommandRegress, spec.ForRegress, &cobra.Command{
		Use:   "regress [FILE...] -y COL --on COLS",
		Short: "Estimate the population's least-squares coefficients",
		Example: `  drss regress claims.csv -y overpaid --on amount,region
  drss regress patients.csv -y days -t drug --on age`,
		Long: "With -t, the coefficients say how the effect varies with the columns of --on.\n\n" + filesHelp,
	})
}
