package cli

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"drss/internal/report"
	"drss/internal/spec/option"
	"drss/internal/step"
	"drss/internal/table"
)

func (a *app) newInspect() *cobra.Command {
	o := newOptions()
	return a.command(&cobra.Command{
		Use:   "inspect [FILE...]",
		Short: "Show each column as it is read: type, gaps, and levels or range",
		Example: `  drss inspect claims.csv
  drss inspect survey.xlsx --sheet 2024 --missing=-999 -f json`,
		Long: filesHelp,
	}, inspectCommand, o, func(ctx context.Context) error {
		if err := a.defaultToStdin(o); err != nil {
			return err
		}
		profile, err := a.profile(ctx, o)
		if err != nil {
			return err
		}
		out, err := a.newOutlet(o)
		if err != nil {
			return err
		}
		return out.publish(ctx, profile.Warnings, func(w io.Writer) error { return report.WriteProfile(w, out.style, profile) })
	})
}

func (a *app) profile(ctx context.Context, o *options) (*table.Profile, error) {
	files, err := a.open(ctx, o)
	if err != nil {
		return nil, err
	}
	meter := a.newMeter(o)
	defer meter.stop()
	recipe := step.RecipeOf(&o.settings, o.workers)
	if labels := files.Further[option.Labels]; labels != nil {
		if recipe.Labels, err = table.NewStack(labels); err != nil {
			return nil, err
		}
	}
	steps, err := step.Apply(ctx, meter.watch("inspect", files.table.Parts), recipe)
	if err != nil {
		return nil, err
	}
	return steps.Inspect(ctx, table.InspectOptions{Workers: o.workers, Categorical: o.settings.Categorical, DateOrder: o.settings.DateOrder})
}
