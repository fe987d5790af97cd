package cli

import (
	"runtime"
	"slices"
	"strings"

	"drss/internal/config"
	"drss/internal/estimate/estimand/list"
	"drss/internal/io/input"
	"drss/internal/models/catalog"
	"drss/internal/report"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/stage"
	"drss/internal/warning"
)

// options is what the flags, the variables and the config come to.
type options struct {
	inputs   []string
	settings spec.Settings

	config, format, output, scores, picks string
	strict, quiet                         bool
	allowed                               []warning.Code
	digits                                *int
	required                              []requirement

	page            string // --report
	comparesForPage bool   // settings.Compare is set only for the page

	workers  int
	memory   int64
	executor string

	partition, account, time string
	tasks                    int
	dryRun                   bool

	question  string
	dir       string
	task      stage.Task
	keepRows  bool
	forReport bool
	outline   input.Outline // of the inputs, if the run in dir has one

	// tableOnly is set if the config names a further input file that the command does not open.
	tableOnly bool

	// given holds the options that were set, by name, as they were written.
	given map[option.Name]config.Value
}

func newOptions() *options {
	return &options{
		settings: spec.NewSettings(),
		workers:  runtime.GOMAXPROCS(0), memory: 1 << 30, executor: localExecutor, tasks: 100, task: stage.Whole,
		given: map[option.Name]config.Value{},
	}
}

const localExecutor, slurmExecutor = "local", "slurm"

const maxDigits = 8

const outputGroup, slurmGroup = "Output", "Slurm, with --executor slurm"

// groups lists every option: the settings, and then how a run is made and shown.
func (o *options) groups() []spec.Group {
	return slices.Concat(withLearners(list.Groups(&o.settings)), o.runGroups())
}

// withLearners names the learners in the options that choose one.
func withLearners(groups []spec.Group) []spec.Group {
	learners := map[option.Name][]string{option.OutcomeModel: catalog.OutcomeNames, option.PropensityModel: catalog.PropensityNames}
	for _, g := range groups {
		for i, opt := range g.Options {
			if names := learners[opt.Name]; names != nil {
				g.Options[i].Value, g.Options[i].Help = opt.Value.Offering(names...), oneOf(names)+" "+opt.Help
			}
		}
	}
	return groups
}

func oneOf(choices []string) string { return strings.Join(choices, ", ") }

func declared(name option.Name, scope spec.Scope, value spec.Value, help string) spec.Option {
	return spec.Option{Name: name, Scope: scope, Value: value, Help: help}
}

func (o *options) runGroups() []spec.Group {
	return []spec.Group{
		{Title: outputGroup, Options: []spec.Option{
			declared(option.Format, spec.ForResults, spec.Choice(&o.format, report.Formats), oneOf(report.Formats)+" (default: by the ending of --output, else table)"),
			declared(option.Output, spec.ForResults|spec.ForInit, spec.Text(spec.ArgFile, &o.output), "Write here in place of stdout"),
			declared(option.Digits, spec.ForAnswers|spec.ForCombine, spec.OptionalCount(&o.digits, maxDigits), "Decimals for people to read (default: what the standard error supports)"),
			declared(option.Picks, spec.ForPlan, spec.Text(spec.ArgFile, &o.picks), "Write the table, with the rows to label and each row's chance"),
			declared(option.Scores, spec.ForAnswers|spec.ForCombine, spec.Text(spec.ArgFile, &o.scores), "Write each row's fold, predictions and score, as .csv, .jsonl or .parquet"),
			declared(option.Report, spec.ForAnswers|spec.ForCombine, spec.Text(spec.ArgFile, &o.page), "Write an HTML page with the answer, its checks in pictures, and a methods paragraph"),
			declared(option.Strict, spec.ForAnswers|spec.ForInspect|spec.ForCombine|spec.ForSimulate, spec.Toggle(&o.strict), "Exit with 3 after a warning, unless that is about row names or free text"),
			declared(option.Allow, spec.ForAnswers|spec.ForInspect|spec.ForCombine|spec.ForSimulate, warningCodes(&o.allowed), "Warnings that --strict lets pass, such as clipped,few_labels. They are still shown"),
			declared(option.Require, spec.ForEstimates|spec.ForCombine, requirements(&o.required), "Exit with 4 unless the whole interval of each estimate of a name lies there, as in 'mean>0.8' or, for one group, 'mean[a]>0.8'; repeatable"),
			declared(option.Quiet, spec.ForAll, spec.Toggle(&o.quiet), "Show no progress"),
		}},
		{Title: "Running", Options: []spec.Option{
			declared(option.Config, spec.ForAll, spec.Text(spec.ArgFile, &o.config), "YAML or JSON whose keys are the long flags, or an earlier result. A flag beats a DRSS_* variable, which beats the config"),
			declared(option.Workers, spec.ForWork|spec.ForInspect|spec.ForInit, spec.Count(&o.workers, 1, 4096), "Threads (default: all cores, or 1 for each Slurm task)"),
			declared(option.Memory, spec.ForWork, size(&o.memory), "The most memory to use (default 1GiB)"),
			declared(option.Executor, spec.ForEstimates, spec.Choice(&o.executor, []string{localExecutor, slurmExecutor}), "local or slurm (default local)"),
		}},
		{Title: slurmGroup, Options: []spec.Option{
			declared(option.Partition, spec.ForEstimates, spec.Text("NAME", &o.partition), "The partition of the jobs"),
			declared(option.Account, spec.ForEstimates, spec.Text("NAME", &o.account), "The account to charge"),
			declared(option.Time, spec.ForEstimates, timeLimit(&o.time), "The time limit of each task, such as 30 or 2:00:00"),
			declared(option.Tasks, spec.ForEstimates, spec.Count(&o.tasks, 1, 4_000_000), "The most tasks in a job array (default 100)"),
			declared(option.DryRun, spec.ForEstimates, spec.Toggle(&o.dryRun), "Print the scripts, and submit nothing"),
		}},
		{Title: "Stages", Options: []spec.Option{
			declared(option.Dir, spec.ForEstimates|spec.ForShards, spec.Text(spec.ArgDir, &o.dir), "The folder of a run's stage files, which every node can reach (with Slurm: a new one, removed after success)"),
			declared(option.Question, spec.ForSample, spec.Choice(&o.question, stagedQuestions()), "The command whose question to ask (default: the one that the settings imply)"),
			declared(option.Task, spec.ForSample|spec.ForScore, spec.Value{Arg: "I/N", Set: func(item string) (err error) { o.task, err = stage.ParseTask(item); return err }}, "Do only the I-th of N equal runs of the files (default: all)"),
			declared(option.KeepRows, spec.ForScore, spec.Toggle(&o.keepRows), "Keep each row's scores, for combine --scores"),
			declared(option.ForReport, spec.ForFit, spec.Toggle(&o.forReport), "Add the other methods, for combine --report"),
		}},
	}
}
