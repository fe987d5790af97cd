package cli

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"drss/internal/fault"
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

// command gives cmd the options of its scope, after any groups of its own, and
// has it call run once they are resolved into o. The other options are declared
// but hidden, so that they can be refused by name.
func (a *app) command(cmd *cobra.Command, own scope, o *options, run func(context.Context) error, extra ...group) *cobra.Command {
	groups := append(extra, o.groups()...)
	cmd.Flags().SortFlags = false
	for _, g := range groups {
		for _, opt := range g.options {
			declare(cmd, g, opt, opt.scope&own != 0)
		}
	}
	cmd.Args = cobra.ArbitraryArgs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && own&(forTables|forInspect) == 0 {
			return fault.Usage("%s takes no files or other arguments, and got %s", cmd.CommandPath(), fault.List(args))
		}
		if err := (resolver{cmd, own, groups, o}).resolve(args); err != nil {
			return err
		}
		return run(cmd.Context())
	}
	return cmd
}

func declare(cmd *cobra.Command, g group, opt option, shown bool) {
	flag := cmd.Flags().VarPF(&typed{arg: opt.value.arg}, opt.name, opt.short, opt.help)
	flag.Hidden, flag.Annotations = !shown, map[string][]string{groupKey: {g.title}}
	switch opt.value.arg {
	case "":
		flag.NoOptDefVal, flag.DefValue = "true", "false"
	case argFile, argDir:
	default:
		// This fails only for a flag that does not exist.
		_ = cmd.RegisterFlagCompletionFunc(opt.name, cobra.FixedCompletions(opt.value.choices, cobra.ShellCompDirectiveNoFileComp))
	}
}
