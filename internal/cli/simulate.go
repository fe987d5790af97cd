package cli

import (
	"cmp"
	"context"
	"io"
	"math"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"drss/internal/base/fault"
	"drss/internal/estimate"
	"drss/internal/estimate/estimand/mean"
	"drss/internal/io/output"
	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/simulate"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

const designGroup = "Design"

// simulation holds the options that only simulate has, beside the others.
type simulation struct {
	*options
	result.Recipe
	write string
}

func (a *app) newSimulate() *cobra.Command {
	s := &simulation{options: newOptions()}
	return a.command(&cobra.Command{
		Use:   "simulate (--setting NAME | --from FILE -y COL)",
		Short: "Measure an estimator on tables whose true answer is known",
		Example: `  drss simulate --setting c --n 10000 --p 10 --rate 0.01 --reps 500
  drss simulate --setting treatment --reps 100 --compare
  drss simulate --from audited.csv -y overpaid --rate 0.02 --bias age:0.03
  drss simulate --setting d --n 1e6 --write draw.csv`,
		Long: "Each draw goes through the same code as drss mean or, in the settings with a\ntreatment, drss ate.",
	}, simulateCommand, s.options, func(ctx context.Context) error { return a.simulate(ctx, s) }, s.group())
}

func (s *simulation) group() spec.Group {
	rows := spec.Value{Arg: "N", Set: func(item string) error {
		n, err := spec.ParseCount(item, 1, min(math.MaxInt, 1e12))
		s.N = int64(n)
		return err
	}}
	return spec.Group{Title: designGroup, Settings: true, Options: []spec.Option{
		declared(option.Setting, spec.ForSimulate, spec.Text("NAME", &s.Setting).Offering(simulate.Settings...), strings.Join(simulate.Settings, ", ")+", with numbers for M, P and R"),
		declared(option.From, spec.ForSimulate, spec.Text(spec.ArgFile, &s.From), "Resample this table, in which every row is labeled"),
		declared(option.Bias, spec.ForSimulate, spec.Texts("TERMS", &s.Bias), "With --from, what raises the log-odds of a label: COL:SLOPE or COL=LEVEL:STEP, repeated or with commas (default: nothing)"),
		declared(option.N, spec.ForSimulate, rows, "Rows in a draw (default: the setting's, or the table's)"),
		declared(option.P, spec.ForSimulate, spec.Count(&s.P, 1, math.MaxInt32), "Covariates (default: the setting's)"),
		declared(option.Rate, spec.ForSimulate, spec.Proportion("0.01", func(x float64) { s.Rate = x }), "The share of rows that are labeled, or treated (default: the setting's, or 0.02)"),
		declared(option.Reps, spec.ForSimulate, spec.Count(&s.Reps, 1, 1_000_000), "Draws (default 500)"),
		declared(option.Write, spec.ForSimulate, spec.Text(spec.ArgFile, &s.write), "Write one draw as .csv, .tsv or .parquet, or - for stdout, and estimate nothing"),
	}}
}

// refuse names the first of these options that was given. A variable is passed
// over, since it was set for other commands too.
func (s *simulation) refuse(reason string, names ...string) error {
	for _, name := range names {
		if given, ok := s.given[option.Name(name)]; ok && given.Origin != variableName(name) {
			return fault.Usage("%s %s", given.Origin, reason)
		}
	}
	return nil
}

func (s *simulation) check() error {
	switch {
	case len(s.inputs) > 0:
		return fault.Usage("%s does not apply to drss simulate; name the table with --from", inputKey)
	case s.Setting == "" && s.From == "":
		return fault.Usage("name a design with --setting, such as --setting c, or a table to resample with --from")
	case s.From != "":
		if err := s.refuse("cannot be used with --from, whose table is the design", "setting", "p", "estimand"); err != nil {
			return err
		}
		if s.Setting != "" || s.P != 0 {
			return fault.Usage("%s and %s cannot be used with --from", variableName("setting"), variableName("p"))
		}
	default:
		err := s.refuse("needs --from; a setting makes its own table", "bias", "outcome", "positive", "categorical", "strata",
			"where", "derive",
			"delimiter", "decimal", "encoding", "missing", "date-order", "sheet", "records", "skip")
		if err != nil {
			return err
		}
	}
	if s.write == "" {
		return nil
	}
	unused := []string{"reps", "estimand", "outcome-model", "propensity-model", "strata", "fit-rows", "method", "interval",
		"compare", "level", "folds", "repeats", "clip", "format", "output", "strict"}
	if s.From == "" {
		unused = append(unused, "covariates", "exclude")
	}
	return s.refuse("cannot be used with --write, which writes one draw and estimates nothing", unused...)
}

func (a *app) simulate(ctx context.Context, s *simulation) error {
	if err := s.check(); err != nil {
		return err
	}
	debug.SetMemoryLimit(s.memory)
	if s.write != "" {
		// The draw is checked like a file of scores.
		s.output = ""
		if s.write != "-" {
			s.scores = s.write
		}
	}
	meter := a.newMeter(s.options)
	defer meter.stop()
	design, err := a.design(ctx, s, meter)
	if err != nil {
		return err
	}
	out, err := a.newOutlet(s.options)
	if err != nil {
		return err
	}
	if s.write != "" {
		return out.writeDraw(ctx, design, meter)
	}
	study := simulate.Study{
		Design: design, Estimators: []spec.Settings{s.settings}, Seed: s.settings.Seed,
		Workers: s.workers, Memory: s.memory, Progress: meter.progress,
	}
	result, err := study.Report(ctx, s.Recipe)
	meter.stop()
	if err != nil {
		return err
	}
	result.Version = version()
	return out.publish(ctx, result.Warnings, func(w io.Writer) error { return report.WriteSimulation(w, out.style, result) })
}

func (a *app) design(ctx context.Context, s *simulation, meter *meter) (*simulate.Design, error) {
	if s.From == "" {
		if err := s.checkTargets(nil); err != nil {
			return nil, err
		}
		return simulate.New(s.Setting, s.Size)
	}
	if _, err := estimate.Check(mean.Definition.Name, s.settings); err != nil {
		return nil, err
	}
	s.inputs = []string{s.From}
	files, err := a.open(ctx, s.options)
	if err != nil {
		return nil, err
	}
	return simulate.Resample(ctx, simulate.Rehearsal{
		Parts: meter.watch("read", files.table.Parts), Settings: s.settings, Size: s.Size, Bias: s.Bias, Memory: s.memory,
	})
}

func (out *outlet) writeDraw(ctx context.Context, design *simulate.Design, meter *meter) error {
	name, to := "stdout", io.Writer(pipe{output.Tame(out.stdout)})
	if out.rows != nil {
		name, to = out.rows.name, out.rows.file
	} else {
		meter.stop() // the command that reads the pipe has the terminal
	}
	rows, err := output.NewRows(to, name, design.Columns())
	if err != nil {
		return err
	}
	err = design.Write(ctx, out.settings.Seed, out.workers, rows, meter.progress)
	meter.stop()
	if err != nil {
		return err
	}
	if err := cmp.Or(rows.Close(), ctx.Err()); err != nil {
		return err
	}
	for _, w := range design.Warnings {
		out.say("warning (%s): %s", w.Code, w.Message)
	}
	if out.rows == nil {
		return nil
	}
	return out.rows.file.Commit()
}
