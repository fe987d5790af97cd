package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"drss/internal/base/fault"
	"drss/internal/base/num"
)

// checkSpelling refuses two slips that the parser would accept: -outcome, which
// it reads as -o utcome, and --report --strict, where a flag becomes a value.
func checkSpelling(root *cobra.Command, args []string) error {
	cmd, _, _ := root.Find(args)
	flags := cmd.Flags()
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		word, _, hasValue := strings.Cut(args[i], "=")
		flag := flags.Lookup(strings.TrimLeft(word, "-"))
		switch {
		case !strings.HasPrefix(word, "-"):
			continue
		case len(word) == 2 && word != "--":
			flag = flags.ShorthandLookup(word[1:])
		case flag != nil && !strings.HasPrefix(word, "--"):
			return fault.Usage("%s needs two dashes: -%s", word, word)
		}
		if flag == nil || hasValue || flag.NoOptDefVal != "" || i+1 == len(args) {
			continue
		}
		i++
		next, _, _ := strings.Cut(args[i], "=")
		if name, long := strings.CutPrefix(next, "--"); long && flags.Lookup(name) != nil {
			return fault.Usage("%s needs a value, but %s follows it", word, next)
		}
	}
	return nil
}

func hasEnding(path string, endings ...string) bool {
	return slices.Contains(endings, strings.ToLower(filepath.Ext(path)))
}

// checkEndings refuses a name that promises a format which the file would not have.
func (o *options) checkEndings() error {
	binary := []string{".xlsx", ".xls", ".dta", ".pdf", ".docx", ".png"}
	switch {
	case hasEnding(o.scores, append(binary, ".json")...):
		return fault.Usage("rows cannot be written as %s; end the name %s in .csv, .tsv, .jsonl or .parquet", filepath.Ext(o.scores), o.scores)
	case hasEnding(o.page, append(binary, ".json", ".csv", ".md")...):
		return fault.Usage("--report writes HTML, which a browser can print to PDF; end the name %s in .html", o.page)
	case hasEnding(o.output, ".html", ".htm"):
		return fault.Usage("--output does not write HTML; use --report %s", o.output)
	case hasEnding(o.output, append(binary, ".parquet", ".gz", ".zst")...):
		return fault.Usage("--output cannot write %s; end the name %s in .json, .csv, .md, .tex or .txt", filepath.Ext(o.output), o.output)
	}
	return nil
}

// explainStrayWord adds a hint where a file that does not exist looks like part
// of a flag's value, as in -x age sex.
func explainStrayWord(err error, inputs []string) error {
	stray := func(path string) bool {
		_, err := os.Stat(path)
		return err != nil && path != "-" && !strings.ContainsAny(path, `./\`)
	}
	if len(inputs) < 2 || !errors.Is(err, fs.ErrNotExist) || !slices.ContainsFunc(inputs, stray) {
		return err
	}
	return fmt.Errorf("%w; if it belongs to a flag, write a list with commas, as in -x age,sex, and a switch as in --compare=false", err)
}

// checkConfigAsInput catches a config that was named without -c.
func (o *options) checkConfigAsInput() error {
	for _, path := range o.inputs {
		if o.settings.Outcome == "" && hasEnding(path, ".yaml", ".yml") {
			return fault.Usage("%s looks like a config, not a table; name it with -c", path)
		}
	}
	return nil
}

// noteUnknownVariables names each DRSS_* variable that no command reads. It is no error, since a
// script may use the prefix for its own.
func (a *app) noteUnknownVariables(root *cobra.Command) {
	var known []string
	for queue := []*cobra.Command{root}; len(queue) > 0; queue = append(queue[1:], queue[0].Commands()...) {
		queue[0].Flags().VisitAll(func(flag *pflag.Flag) { known = append(known, variableName(flag.Name)) })
	}
	for _, variable := range os.Environ() {
		name, value, _ := strings.Cut(variable, "=")
		if strings.HasPrefix(name, variableName("")) && value != "" && !slices.Contains(known, strings.ToUpper(name)) {
			a.say("drss: the variable %s is not one that drss reads; %s", name, fault.Suggest(name, num.Distinct(known)))
		}
	}
}
