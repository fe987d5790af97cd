package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"drss/internal/report"
)

const (
	helpWidth  = 80
	helpIndent = 30
	// groupKey annotates a flag with its heading in the help.
	groupKey = "group"
)

func newHelp() *cobra.Command {
	return &cobra.Command{
		Use:   "help [COMMAND]",
		Short: "Show the help of a command",
		RunE: func(cmd *cobra.Command, args []string) error {
			topic, rest, _ := cmd.Root().Find(args)
			if len(rest) > 0 && topic.HasSubCommands() {
				return unknownCommand(topic, rest[0])
			}
			return topic.Help()
		},
	}
}

func printHelp(cmd *cobra.Command, _ []string) {
	var text strings.Builder
	fmt.Fprintf(&text, "%s.\n", cmd.Short)
	if cmd.Example != "" {
		fmt.Fprintf(&text, "\nExamples:\n%s\n", cmd.Example)
	}
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(&text, "\nUsage:\n  %s COMMAND [flags]\n\nCommands:\n", cmd.CommandPath())
		for _, child := range cmd.Commands() {
			if child.IsAvailableCommand() {
				fmt.Fprintf(&text, "  %-12s%s\n", child.Name(), child.Short)
			}
		}
	} else {
		fmt.Fprintf(&text, "\nUsage:\n  %s\n", cmd.UseLine())
	}
	if cmd.Long != "" {
		fmt.Fprintf(&text, "\n%s\n", cmd.Long)
	}
	group := ""
	for _, flag := range visibleFlags(cmd) {
		if next := groupOf(flag); next != group {
			group = next
			fmt.Fprintf(&text, "\n%s:\n", group)
		}
		text.WriteString(describeFlag(flag))
	}
	fmt.Fprint(cmd.OutOrStdout(), text.String())
}

func groupOf(flag *pflag.Flag) string {
	return cmp.Or(strings.Join(flag.Annotations[groupKey], ""), "Flags")
}

// visibleFlags are in the order of their declaration, without --help.
func visibleFlags(cmd *cobra.Command) []*pflag.Flag {
	var flags []*pflag.Flag
	cmd.Flags().SortFlags = false
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden && flag.Name != "help" {
			flags = append(flags, flag)
		}
	})
	first := func(flag *pflag.Flag) int {
		return slices.IndexFunc(flags, func(other *pflag.Flag) bool { return groupOf(other) == groupOf(flag) })
	}
	return slices.SortedStableFunc(slices.Values(flags), func(a, b *pflag.Flag) int { return first(a) - first(b) })
}

func describeFlag(flag *pflag.Flag) string {
	head := "      --" + flag.Name
	if flag.Shorthand != "" {
		head = "  -" + flag.Shorthand + ", --" + flag.Name
	}
	if flag.NoOptDefVal == "" {
		head += " " + flag.Value.Type()
	}
	var text strings.Builder
	if len(head) >= helpIndent-1 {
		text.WriteString(head + "\n")
		head = ""
	}
	for _, line := range report.Wrap(flag.Usage, helpWidth-helpIndent) {
		fmt.Fprintf(&text, "%-*s%s\n", helpIndent, head, line)
		head = ""
	}
	return text.String()
}
