package cli

import (
	"context"
	"runtime/debug"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/estimate"
	"drss/internal/estimate/dataset"
	"drss/internal/io/cell"
	"drss/internal/io/input"
	"drss/internal/io/output"
	"drss/internal/spec/option"
	"drss/internal/table"
)

const filesHelp = `FILE is CSV, TSV, Parquet, Arrow, JSON, xlsx, Stata, SPSS or SAS, perhaps
compressed; a folder, zip or tar archive of such files; or - for stdin, which
is also the default in a pipe. Several files are stacked by column name.`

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
	in := newInput(command, o, files, meter)
	in.Rows = out.rowWriter()
	result, err := estimate.Run(ctx, in)
	meter.stop()
	if err != nil {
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

// inputFiles are the table and the further files that the settings name.
type inputFiles struct {
	table *input.Files
	dataset.Files
}

// open opens the inputs until exit, and refuses outputs that would damage them.
func (a *app) open(ctx context.Context, o *options) (inputFiles, error) {
	s := o.settings
	var files inputFiles
	for _, file := range s.Files() {
		if *file.Path == "-" && slices.Contains(o.inputs, "-") {
			return files, fault.Usage("the table and %s cannot both come from stdin; name a file for one", file.Option)
		}
	}
	// This check is made again below, but should not wait for a long pipe.
	if err := o.checkTargets(o.inputs); err != nil {
		return files, err
	}
	if err := o.checkMissingInForm(); err != nil {
		return files, err
	}
	opts := cell.Options{
		Delimiter: s.Delimiter, Decimal: s.Decimal, Encoding: s.Encoding, Missing: s.Missing, Sheet: s.Sheet, Skip: s.Skip,
		MissingIn: s.MissingIn, AllRows: s.AllRows, Records: s.Records}
	open := func(outline input.Outline, paths ...string) (opened *input.Files, err error) {
		opened = input.Reopen(paths, opts, outline)
		if opened == nil {
			opened, err = input.Open(ctx, paths, a.stdin, opts)
		}
		if err == nil {
			a.atExit(func() { opened.Close() })
		}
		return opened, err
	}
	opened, err := open(o.outline, o.inputs...)
	if err != nil {
		return files, explainStrayWord(err, o.inputs)
	}
	files.table, files.Parts = opened, opened.Parts
	files.Further = make(map[option.Name][]table.Part)
	paths := slices.Clone(opened.Paths)
	for _, file := range s.Files() {
		if *file.Path == "" {
			continue
		}
		further, err := open(input.Outline{}, *file.Path)
		if err != nil {
			return files, explainStrayWord(err, o.inputs)
		}
		files.Further[file.Option], paths = further.Parts, append(paths, further.Paths...)
	}
	if err := o.checkMissingInColumns(files); err != nil {
		return files, err
	}
	return files, o.checkTargets(paths)
}

// checkTargets refuses outputs that would replace one of the inputs, the
// config or each other.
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
	return output.CheckTargets([]string{o.output, o.scores, o.page}, slices.Concat(inputs, o.settings.Paths(), []string{o.config}))
}

// newInput is what the core needs for a run. It also sets the runtime's limit of memory.
func newInput(command string, o *options, files inputFiles, meter *meter) estimate.Input {
	debug.SetMemoryLimit(o.memory)
	return estimate.Input{
		Command: command, Settings: o.settings, Files: files.Files, Workers: o.workers, Memory: o.memory, Progress: meter.progress,
	}
}
