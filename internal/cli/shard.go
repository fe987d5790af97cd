package cli

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"drss/internal/base/fault"
	"drss/internal/estimate"
	"drss/internal/io/input"
	"drss/internal/io/output"
	"drss/internal/report"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/stage"
	"drss/internal/table"
)

const shardExample = `  drss shard sample parts/ -y overpaid --dir run --task 3/16   # tasks 1 to 16
  drss shard fit --dir run
  drss shard score --dir run --task 3/16                       # tasks 1 to 16
  drss shard combine --dir run`

func (a *app) newShard() *cobra.Command {
	return withCommands(&cobra.Command{
		Use:     "shard",
		Short:   "Run the four stages one at a time, under any scheduler",
		Example: shardExample,
		Long: `The result is that of one local run, byte for byte. Run every stage from the same
working folder. A stage that has been done is not done again.`,
	},
		a.newStage(sampleCommand, "sample [FILE...] -y COL", "Count rows and draw the fitting sample",
			strings.Join(report.Wrap(impliedQuestions()+" Once the run has begun, FILE and settings may be left out.", helpWidth), "\n"),
			func(ctx context.Context, o *options, run *stage.Run, job *estimate.Job) error {
				return run.Sample(ctx, job, o.task)
			}),
		a.newStage(fitCommand, "fit", "Train the models on all samples", "",
			func(ctx context.Context, _ *options, run *stage.Run, job *estimate.Job) error {
				return run.Fit(ctx, job)
			}),
		a.newStage(scoreCommand, "score", "Stream every row past the models", "",
			func(ctx context.Context, o *options, run *stage.Run, job *estimate.Job) error {
				return run.Score(ctx, job, o.task, o.keepsRows())
			}),
		a.newCombine())
}

// newStage makes the command of a stage that needs the input files.
func (a *app) newStage(own spec.Command, use, short, long string, work func(context.Context, *options, *stage.Run, *estimate.Job) error) *cobra.Command {
	o := newOptions()
	cmd := &cobra.Command{Use: use + " --dir DIR", Short: short, Long: long, Example: shardExample}
	return a.command(cmd, own, o, func(ctx context.Context) error {
		o.forReport = o.forReport || o.page != ""
		o.output, o.scores, o.page = "", "", "" // a shared config names them for combine
		command := o.stagedQuestion()
		if own.Kind != spec.ForSample || len(o.inputs) == 0 {
			run, err := a.joinRun(o)
			if err != nil {
				return err
			}
			command = run.Manifest.Command
		}
		if o.dir == "" {
			return errNoDir
		}
		run, job, err := a.beginRun(ctx, command, o)
		if err != nil {
			return err
		}
		return work(ctx, o, run, job)
	})
}

// keepsRows reports whether the run is to keep each row's scores.
func (o *options) keepsRows() bool { return o.keepRows || o.given[option.Scores].Items != nil }

// beginRun opens the inputs, and writes the run's manifest unless it is there.
func (a *app) beginRun(ctx context.Context, command string, o *options) (*stage.Run, *estimate.Job, error) {
	run, files, err := a.proposeRun(ctx, command, o)
	if err != nil {
		return nil, nil, err
	}
	o.compareForPage(command)
	job, err := estimate.Prepare(ctx, newInput(command, o, files, a.newMeter(o)))
	if err != nil {
		return nil, nil, err
	}
	return run, job, begin(run, files)
}

func begin(run *stage.Run, files inputFiles) error {
	if err := run.Begin(); err != nil {
		return err
	}
	return run.SaveOutline(files.table)
}

func (a *app) newCombine() *cobra.Command {
	o := newOptions()
	cmd := &cobra.Command{Use: "combine --dir DIR", Short: "Add up the scores, and print the result", Example: shardExample}
	return a.command(cmd, combineCommand, o, func(ctx context.Context) error {
		run, err := a.joinRun(o)
		if err != nil {
			return err
		}
		inputs := append(slices.Clone(o.inputs), run.Files()...)
		for _, source := range slices.Concat(run.Manifest.Parts, run.Manifest.Labels) {
			inputs = append(inputs, source.Name)
		}
		if err := o.checkTargets(inputs); err != nil {
			return err
		}
		run = run.Resume(build(), o.keepsRows())
		if run.Redoes != nil && !run.Finished(o.keepsRows()) {
			var job *estimate.Job
			if run, job, err = a.beginRun(ctx, run.Manifest.Command, o); err == nil {
				err = run.Score(ctx, job, stage.Whole, o.keepsRows())
			}
		}
		if err != nil {
			return err
		}
		return a.combine(ctx, o, run)
	})
}

func (a *app) combine(ctx context.Context, o *options, run *stage.Run) error {
	out, err := a.newOutlet(o)
	if err != nil {
		return err
	}
	result, err := run.Combine(out.rowWriter())
	if err != nil {
		return err
	}
	begun, err := run.Manifest.DecodeSettings()
	if err != nil {
		return err
	}
	o.comparesForPage = result.Settings.Compare && !begun.Compare
	if o.page != "" && !result.Settings.Compare && result.Question.ComparesMethods {
		a.say("drss: the report has no other methods to show; for those, give shard fit the flag --for-report")
	}
	return out.publishResult(ctx, result)
}

var errNoDir = fault.Usage("name the folder of the stage files with --dir")

// joinRun opens the run in --dir, and takes its files and settings. Settings
// that were given as well must be the same.
func (a *app) joinRun(o *options) (*stage.Run, error) {
	if o.dir == "" {
		return nil, errNoDir
	}
	run, err := stage.Open(o.dir, a.createPrivate)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Usage("no run has begun in %s; begin with %s", o.dir, stage.FirstCommand(o.dir))
	}
	if err != nil {
		return nil, err
	}
	begun, err := run.Manifest.DecodeSettings()
	if err != nil {
		return nil, err
	}
	takesSettings := !o.hasOwnSettings(&begun)
	if takesSettings {
		o.settings = begun
	}
	now, err := stage.NewManifest(build(), o.stagedQuestion(), o.settings, nil)
	if err != nil {
		return nil, err
	}
	if takesSettings && o.question == "" {
		now.Command = run.Manifest.Command
	}
	now.Parts, now.Labels, o.inputs = run.Manifest.Parts, run.Manifest.Labels, run.Manifest.Inputs
	return run, run.Expect(now)
}

// hasOwnSettings reports whether settings were given for this command. A variable that agrees with
// the run is none of those, since it may be set for all commands.
func (o *options) hasOwnSettings(begun *spec.Settings) bool {
	isOwn := func(opt spec.Option) bool {
		given := o.given[opt.Name]
		if given.Origin == variableName(string(opt.Name)) {
			return !slices.Equal(o.settings.Spelled(opt.Name), begun.Spelled(opt.Name))
		}
		return given.Items != nil
	}
	return slices.ContainsFunc(o.groups(), func(g spec.Group) bool { return g.Settings && slices.ContainsFunc(g.Options, isOwn) })
}

// proposeRun opens the inputs, and finds the run's folder. It writes nothing.
func (a *app) proposeRun(ctx context.Context, command string, o *options) (*stage.Run, inputFiles, error) {
	var files inputFiles
	if _, err := estimate.Check(command, o.settings); err != nil {
		return nil, files, err
	}
	for _, path := range slices.Concat(o.inputs, o.settings.Paths()) {
		if info, _ := os.Stat(path); path == "-" || info != nil && !info.IsDir() && !info.Mode().IsRegular() {
			return nil, files, fault.Usage("stages read their input more than once, so it cannot be stdin or a pipe; name files that every node can reach")
		}
	}
	if o.dir != "" {
		o.outline = stage.LoadOutline(o.dir, build())
	}
	manifest, err := stage.NewManifest(build(), command, o.settings, o.inputs)
	if err == nil {
		files, err = a.open(ctx, o)
	}
	if err != nil {
		return nil, files, err
	}
	manifest.Parts, manifest.Labels = sources(files.Stacked()), sources(files.Further[option.Labels])
	if o.dir == "" {
		o.dir = ".drss-run-" + manifest.ID()[:12] // hidden, so that it is no part of an input folder
	} else if err := checkDir(o.dir, o.inputs); err != nil {
		return nil, files, err
	}
	run, err := stage.Propose(o.dir, manifest, a.createPrivate)
	if err != nil {
		return nil, files, err
	}
	run = run.Resume(build(), o.keepsRows())
	if run.Redoes != nil && !run.Finished(o.keepsRows()) {
		a.say("drss: drss %s left the run in %s unfinished, so its stages are being done again from the input, in %s",
			run.Redoes.Manifest.Build, o.dir, run.Dir)
	}
	return run, files, nil
}

// checkDir refuses a folder whose stage files would be read as data.
func checkDir(dir string, inputs []string) error {
	for first := filepath.Join(dir, "run.stage"); ; first = filepath.Dir(first) {
		if _, err := os.Stat(filepath.Dir(first)); err == nil || first == filepath.Dir(first) {
			return output.CheckTargets([]string{first}, inputs)
		}
	}
}

func sources(parts []table.Part) []stage.Source {
	list := make([]stage.Source, len(parts))
	for i, part := range parts {
		list[i] = stage.Source{Name: part.Name(), Stamp: input.Stamp(part)}
	}
	return list
}
