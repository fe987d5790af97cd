package cli

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"drss/internal/base/fault"
	"drss/internal/spec"
)

// typed collects a flag as it was typed. It is parsed later, in the same way as
// a variable or a config key.
type typed struct {
	arg   string
	items []string
}

func (t *typed) Set(item string) error { t.items = append(t.items, item); return nil }
func (t *typed) String() string        { return strings.Join(t.items, ",") }
func (t *typed) Type() string          { return cmp.Or(t.arg, "bool") }

// command gives cmd the options that own has, after any groups of its own, and
// has it call run once they are resolved into o. The other options are declared
// but hidden, so that they can be refused by name.
func (a *app) command(cmd *cobra.Command, own spec.Command, o *options, run func(context.Context) error, extra ...spec.Group) *cobra.Command {
	groups := append(extra, o.groups()...)
	r := resolver{cmd, own, groups, o}
	cmd.Flags().SortFlags = false
	for _, g := range groups {
		for _, opt := range g.Options {
			declare(cmd, g, opt, own.Has(opt), a.completeColumns(r))
		}
	}
	cmd.Args = cobra.ArbitraryArgs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && own.Kind&(spec.ForTables|spec.ForInspect) == 0 {
			return fault.Usage("%s takes no files or other arguments, and got %s", cmd.CommandPath(), fault.List(args))
		}
		a.noteUnknownVariables(cmd.Root())
		if err := r.resolve(args); err != nil {
			return err
		}
		a.noteUnknownCodes(o)
		return run(cmd.Context())
	}
	return cmd
}

func declare(cmd *cobra.Command, g spec.Group, opt spec.Option, shown bool, columns cobra.CompletionFunc) {
	flag := cmd.Flags().VarPF(&typed{arg: opt.Value.Arg}, string(opt.Name), opt.Name.Letter(), opt.Help)
	flag.Hidden, flag.Annotations = !shown, map[string][]string{groupKey: {g.Title}}
	complete := cobra.FixedCompletions(opt.Value.Choices, cobra.ShellCompDirectiveNoFileComp)
	switch opt.Value.Arg {
	case "":
		flag.NoOptDefVal, flag.DefValue = "true", "false"
		return
	case spec.ArgFile, spec.ArgDir:
		return
	case spec.ArgColumn, spec.ArgColumns:
		complete = columns
	}
	_ = cmd.RegisterFlagCompletionFunc(string(opt.Name), complete) // which fails only for a flag that does not exist
}
