package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"drss/internal/base/fault"
)

// NewCommand returns the tree of commands, for man pages and completions.
func NewCommand() *cobra.Command { return new(app).newRoot() }

func (a *app) newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "drss",
		Short: "Doubly robust estimates from tables in which few rows have the outcome",
		Long: `Rows with an outcome are rarely like those without. drss models both the
outcome and the chance of having one, and is consistent if either model is
right. It assumes that the covariates explain which rows have an outcome.

Exit codes: 0 done; 1 the data cannot give an answer; 2 a wrong flag or config;
3 a warning under --strict; 4 an interval outside --require; 130 interrupted.`,
		Example: `  drss inspect claims.csv                # see how each column is read
  drss mean claims.csv -y overpaid       # the mean of a partly labeled outcome
  drss ate patients.csv -y days -t drug  # the effect of a treatment
  drss simulate --setting c --write - | drss mean -y y`,
		Version:       build(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("drss {{.Version}}\n")
	root.Flags().BoolP("version", "v", false, "Show the version")
	root.SetOut(pipe{a.stdout})
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(explainFlagError)
	root.SetHelpFunc(printHelp)
	root.CompletionOptions.DisableDefaultCmd = true
	withCommands(root, append(a.newQuestions(), a.newInspect(), a.newInit(), a.newSimulate(), a.newShard(), newCompletion())...)
	root.SetHelpCommand(newHelp())
	return root
}

func init() { cobra.EnableCommandSorting = false }

// withCommands makes parent print its help when it is called alone, and refuse
// any word that is not one of the commands.
func withCommands(parent *cobra.Command, commands ...*cobra.Command) *cobra.Command {
	parent.AddCommand(commands...)
	parent.Args = cobra.ArbitraryArgs
	// Otherwise a misspelt command would be reported as an unknown flag after it.
	parent.Flags().SetInterspersed(false)
	parent.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmd.Help()
		}
		return unknownCommand(cmd, args[0])
	}
	return parent
}

func unknownCommand(parent *cobra.Command, word string) error {
	var names []string
	for _, cmd := range parent.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	hint := fault.Suggest(word, names)
	if word == "version" {
		hint = "use drss --version"
	} else if !strings.HasSuffix(hint, "?") {
		hint = "choose from " + strings.Join(names, ", ")
	}
	return fault.Usage("%s is not a command of %s; %s", fault.Quote(word), parent.CommandPath(), hint)
}

func explainFlagError(cmd *cobra.Command, err error) error {
	name, unknown := strings.CutPrefix(err.Error(), "unknown flag: ")
	if unknown {
		var names []string
		for _, flag := range visibleFlags(cmd) {
			names = append(names, "--"+flag.Name)
		}
		if hint := fault.Suggest(name, names); strings.HasSuffix(hint, "?") {
			return fault.Usage("%v; %s", err, hint)
		}
	}
	return fault.Usage("%v; see %s --help", err, cmd.CommandPath())
}
