package cli

import (
	"context"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"drss/internal/estimate"
	"drss/internal/fault"
	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/io/output"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

const filesHelp = `FILE is CSV, TSV, Parquet, Arrow, JSON, xlsx, Stata, SPSS or SAS, perhaps
compressed; a folder, zip or tar archive of such files; or - for stdin, which
is also the default in a pipe. Several files are stacked by column name.`

// question completes a command that estimates something from a table.
func (a *app) question(name string, own spec.Scope, cmd *cobra.Command) *cobra.Command {
	o := newOptions()
	return a.command(cmd, own, o, func(ctx context.Context) error { return a.answer(ctx, name, o) })
}

func (a *app) answer(ctx context.Context, command string, o *options) error {
	if err := o.checkConfigAsInput(); err != nil {
		return err
	}
	if _, err := estimate.Check(command, o.settings); err != nil {
		return err
	}
	if o.dryRun && o.executor != slurmExecutor {
		return fault.Usage("%s needs --executor slurm", o.given[option.DryRun].Origin)
	}
	if err := a.defaultToStdin(o); err != nil {
		return err
	}
	if o.executor == slurmExecutor {
		return a.answerOnSlurm(ctx, command, o)
	}
	files, err := a.open(ctx, o)
	if err != nil {
		return err
	}
	files.table.KeepUnpacked()
	out, err := a.newOutlet(o)
	if err != nil {
		return err
	}
	o.compareForPage(command)
	meter := a.newMeter(o)
	job, err := prepare(ctx, command, o, files, meter)
	if err != nil {
		return err
	}
	result, err := job.Run(ctx, out.rowWriter())
	if meter.stop(); err != nil {
		return err
	}
	return out.publishResult(ctx, result)
}

func (a *app) defaultToStdin(o *options) error {
	if len(o.inputs) > 0 {
		return nil
	}
	if output.IsTerminal(a.stdin) {
		return fault.Usage("there is no input; name a file, pipe one in, or set input in the config")
	}
	o.inputs = []string{"-"}
	return nil
}

// inputFiles are the table, the labels and the reference sample. The last two may be empty.
type inputFiles struct{ table, labels, reference *input.Files }

// open opens the inputs until exit, and refuses outputs that would damage them.
func (a *app) open(ctx context.Context, o *options) (inputFiles, error) {
	s := o.settings
	files := inputFiles{labels: &input.Files{}, reference: &input.Files{}}
	for name, path := range map[option.Name]string{option.Labels: s.Labels, option.Reference: s.Reference} {
		if path == "-" && slices.Contains(o.inputs, "-") {
			return files, fault.Usage("the table and %s cannot both come from stdin; name a file for one", name)
		}
	}
	// This check is made again below, but should not wait for a long pipe.
	if err := o.checkTargets(o.inputs); err != nil {
		return files, err
	}
	opts := cell.Options{
		Delimiter: s.Delimiter, Decimal: s.Decimal, Encoding: s.Encoding, Missing: s.Missing, Sheet: s.Sheet, Skip: s.Skip,
		Records: s.Records}
	open := func(outline input.Outline, paths ...string) (opened *input.Files, err error) {
		if opened = input.Reopen(paths, opts, outline); opened == nil {
			opened, err = input.Open(ctx, paths, a.stdin, opts)
		}
		if err == nil {
			a.atExit(func() { opened.Close() })
		}
		return opened, err
	}
	var err error
	if files.table, err = open(o.outline, o.inputs...); err == nil && s.Labels != "" {
		files.labels, err = open(input.Outline{}, s.Labels)
	}
	if err == nil && s.Reference != "" {
		files.reference, err = open(input.Outline{}, s.Reference)
	}
	if err != nil {
		return files, explainStrayWord(err, o.inputs)
	}
	return files, o.checkTargets(slices.Concat(files.table.Paths, files.labels.Paths, files.reference.Paths))
}

// checkTargets refuses outputs that would replace one of the inputs, the labels,
// the reference, the config or each other.
func (o *options) checkTargets(inputs []string) error {
	if o.scores == "-" {
		return fault.Usage("stdout is for the result; give the rows a file name")
	}
	if err := o.checkEndings(); err != nil {
		return err
	}
	if o.page == "-" {
		return fault.Usage("stdout is for the result; give --report a file name, such as report.html")
	}
	if o.output == "-" {
		o.output = ""
	}
	return output.CheckTargets([]string{o.output, o.scores, o.page}, append(slices.Clone(inputs), o.settings.Labels, o.settings.Reference, o.config))
}

func prepare(ctx context.Context, command string, o *options, files inputFiles, meter *meter) (*estimate.Job, error) {
	debug.SetMemoryLimit(o.memory)
	return estimate.Prepare(ctx, estimate.Input{
		Command: command, Settings: o.settings, Parts: files.table.Parts, Labels: files.labels.Parts,
		Reference: files.reference.Parts,
		Workers:   o.workers, Memory: o.memory, Progress: meter.progress,
	})
}
