package cli

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"drss/internal/table"
)

// completeColumns offers the columns of the files that the command line or its config names so far.
func (a *app) completeColumns(r resolver) cobra.CompletionFunc {
	const patience = 2 * time.Second
	return func(_ *cobra.Command, args []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
		_ = r.resolve(args) // the line is unfinished, and what can be read of it will do
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		before := typed[:strings.LastIndex(typed, ",")+1]
		for _, name := range a.columnNames(ctx, r.options) {
			if strings.HasPrefix(before+name, typed) && !strings.ContainsFunc(name, shellMightRun) {
				offers = append(offers, before+name)
			}
		}
		return offers, cobra.ShellCompDirectiveNoFileComp
	}
}

func shellMightRun(r rune) bool { return unicode.IsControl(r) || strings.ContainsRune("$`<>", r) }

// columnNames reads no pipe, which would be used up.
func (a *app) columnNames(ctx context.Context, o *options) []string {
	unsafe := func(path string) bool {
		info, err := os.Stat(path)
		return path == "-" || err != nil || !info.Mode().IsRegular() && !info.IsDir()
	}
	for _, file := range o.settings.Files() {
		*file.Path = ""
	}
	o.inputs = slices.DeleteFunc(o.inputs, unsafe)
	if len(o.inputs) == 0 {
		return nil
	}
	files, err := a.open(ctx, o)
	if err != nil {
		return nil
	}
	stack, err := table.NewStack(files.table.Parts)
	if err != nil {
		return nil
	}
	return stack.Names
}
