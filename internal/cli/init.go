package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"drss/internal/base/fault"
	"drss/internal/config"
	"drss/internal/report"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
)

func (a *app) newInit() *cobra.Command {
	o := newOptions()
	return a.command(&cobra.Command{
		Use:   "init [FILE...]",
		Short: "Print a commented config, filled in from a table",
		Example: `  drss init claims.csv > drss.yaml && drss mean -c drss.yaml
  drss init patients.csv -y days -t drug -o study.yaml`,
		Long: "Flags are written into the config. Without -y, the outcome is taken to be the\ncolumn with the most gaps.",
	}, initCommand, o, func(ctx context.Context) error { return a.writeConfig(ctx, o) })
}

func (a *app) writeConfig(ctx context.Context, o *options) error {
	err := o.checkTargets(o.inputs)
	if info, _ := os.Stat(o.output); err == nil && info != nil && info.Mode().IsRegular() && info.Size() > 0 {
		err = fault.Usage("%s exists, and may hold your own settings; remove it, or choose another name", o.output)
	}
	profile := &table.Profile{}
	if err == nil && len(o.inputs) > 0 {
		profile, err = a.profile(ctx, o)
	}
	if err != nil {
		return err
	}
	out, err := a.newOutlet(o)
	if err != nil {
		return err
	}
	return out.publish(ctx, profile.Warnings, func(w io.Writer) error {
		_, err := io.WriteString(w, template(o, profile))
		return err
	})
}

// yamlText builds a config.
type yamlText struct{ strings.Builder }

func (y *yamlText) comment(format string, args ...any) {
	for _, line := range report.Wrap(report.Harmless(fmt.Sprintf(format, args...)), helpWidth-2) {
		y.WriteString("# " + line + "\n")
	}
}

// entry writes a key with its help. One that has no value is commented out.
func (y *yamlText) entry(key, help string, list bool, items []string) {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = yamlWord(item)
	}
	y.WriteString("\n")
	y.comment("%s", help)
	switch {
	case len(items) == 0:
		fmt.Fprintf(y, "# %s:\n", key)
	case list:
		fmt.Fprintf(y, "%s: [%s]\n", key, strings.Join(words, ", "))
	default:
		fmt.Fprintf(y, "%s: %s\n", key, words[0])
	}
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_./-]*$`)

// yamlWord quotes with Go's escapes, which YAML shares.
func yamlWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return strconv.Quote(word)
}

func template(o *options, profile *table.Profile) string {
	var y yamlText
	y.comment("A config for drss: run it with -c, as in drss mean -c drss.yaml. Keys are the long flags, " +
		"which override them. Paths are relative to this file.")
	fmt.Fprintf(&y, "version: %d\n", config.Version)
	y.entry(inputKey, "The files to read", true, relativeTo(o.output, o.inputs))
	if len(profile.Columns) > 0 {
		y.WriteString("#\n")
		y.comment("The table has %d rows, and these columns:", profile.Rows)
	}
	for _, column := range profile.Columns {
		y.comment("  %s: %s, %d missing", yamlWord(column.Name), column.Type, column.Missing)
	}
	for _, g := range o.groups() {
		if !g.Settings {
			continue
		}
		fmt.Fprintf(&y, "\n# ---- %s ----\n", g.Title)
		for _, opt := range g.Options {
			items := o.given[opt.Name].Items
			if opt.Value.Arg == spec.ArgFile {
				items = relativeTo(o.output, items)
			}
			if opt.Name == option.Outcome && len(items) == 0 {
				items = likelyOutcome(profile)
				if len(items) > 0 {
					opt.Help += ". This is a guess, the column with the most gaps: check it"
				}
			}
			y.entry(string(opt.Name), opt.Help, opt.Value.List, items)
		}
	}
	return y.String()
}

// likelyOutcome is the column with the most gaps that has any value.
func likelyOutcome(profile *table.Profile) []string {
	var name []string
	var most int64
	for _, column := range profile.Columns {
		if column.Missing > most && column.Missing < profile.Rows && !column.LooksLikeID && (column.Type == "number" || column.LevelCount == 2) {
			name, most = []string{column.Name}, column.Missing
		}
	}
	return name
}

// relativeTo spells paths as seen from a config that is written to file.
func relativeTo(file string, paths []string) []string {
	paths = slices.Clone(paths)
	folder, folderErr := filepath.Abs(filepath.Dir(file))
	if real, err := filepath.EvalSymlinks(folder); err == nil {
		folder = real
	}
	for i, path := range paths {
		if path == "-" || filepath.IsAbs(path) || filepath.Dir(file) == "." || folderErr != nil {
			continue
		}
		paths[i], _ = filepath.Abs(path)
		if relative, err := filepath.Rel(folder, paths[i]); err == nil {
			paths[i] = filepath.ToSlash(relative)
		}
	}
	return paths
}
