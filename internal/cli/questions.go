package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"drss/internal/estimate/estimand"
	"drss/internal/estimate/estimand/list"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// The commands that ask no question.
var (
	simulateCommand = spec.Command{Name: "simulate", Kind: spec.ForSimulate}
	inspectCommand  = spec.Command{Name: "inspect", Kind: spec.ForInspect}
	initCommand     = spec.Command{Name: "init", Kind: spec.ForInit}
	sampleCommand   = spec.Command{Name: "shard sample", Kind: spec.ForSample}
	fitCommand      = spec.Command{Name: "shard fit", Kind: spec.ForFit}
	scoreCommand    = spec.Command{Name: "shard score", Kind: spec.ForScore}
	combineCommand  = spec.Command{Name: "shard combine", Kind: spec.ForCombine}
)

// usersOf lists the commands that act on an option. init only writes it down.
func usersOf(o spec.Option) []string {
	all := append(list.Commands(), simulateCommand, inspectCommand, sampleCommand, fitCommand, scoreCommand, combineCommand)
	return spec.NamesOf(all, o)
}

// newQuestions makes a command of each question's definition.
func (a *app) newQuestions() (commands []*cobra.Command) {
	for _, question := range list.All {
		commands = append(commands, a.newQuestion(question))
	}
	return commands
}

func (a *app) newQuestion(question *estimand.Definition) *cobra.Command {
	help, o := question.Help, newOptions()
	cmd := a.command(&cobra.Command{
		Use:     question.Name + " [FILE...] " + help.Usage,
		Short:   help.Summary,
		Example: "  " + strings.Join(help.Examples, "\n  "),
		Long:    strings.TrimSpace(help.Details + "\n\n" + filesHelp),
	}, question.Command(), o, func(ctx context.Context) error {
		if err := o.takePicksForScores(); err != nil {
			return err
		}
		return a.answer(ctx, question.Name, o)
	})
	if question.Plans {
		cmd.Flags().Lookup(string(option.Scores)).Usage = "Another name for --picks"
	}
	return cmd
}

// impliedQuestions says which settings choose which question, where no command names one.
func impliedQuestions() string {
	var choices []string
	for _, question := range slices.Backward(list.All) {
		if question.ImpliedBy != "" {
			choices = append(choices, question.Name+" with "+question.ImpliedBy.Short())
		}
	}
	return "The settings decide the question: " + strings.Join(choices, ", ") + ", and else " + list.All[0].Name + "."
}
