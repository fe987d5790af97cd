package cli

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/cobra"

	"drss/internal/models/catalog"
	"drss/internal/report"
	"drss/internal/spec"
	"drss/internal/warning"
)

// captures lists the distinct matches of the pattern's group, sorted.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func TestReferenceHasEveryCommandAndFlag(t *testing.T) {
	page, flags := readPage(t, "docs/reference.md"), map[string]bool{"help": true}
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !strings.Contains(page, "`"+cmd.CommandPath()) {
			t.Errorf("docs/reference.md lacks %s", cmd.CommandPath())
		}
		for _, flag := range visibleFlags(cmd) {
			flags[flag.Name] = true
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(NewCommand())
	rows := captures("(?m)^\\| `(?:-\\w, )?--([a-z-]+)", page)
	if diff := cmp.Diff(slices.Sorted(maps.Keys(flags)), rows); diff != "" {
		t.Errorf("flags (-code +docs/reference.md)\n%s", diff)
	}
}

func TestReferenceHasEveryChoice(t *testing.T) {
	page := readPage(t, "docs/reference.md")
	for _, choice := range slices.Concat(catalog.OutcomeNames, catalog.PropensityNames, spec.Methods, spec.Intervals, spec.Estimands, report.Formats) {
		if !strings.Contains(page, "`"+choice+"`") {
			t.Errorf("docs/reference.md lacks %s", choice)
		}
	}
}

func TestManualHasEveryWarning(t *testing.T) {
	var codes []string
	for _, code := range slices.Sorted(slices.Values(warning.Codes())) {
		codes = append(codes, string(code))
	}
	rows := captures("(?m)^\\| `([a-z_]+)` \\|", readPage(t, "docs/warnings.md"))
	if diff := cmp.Diff(codes, rows); diff != "" {
		t.Errorf("warnings (-code +docs/warnings.md)\n%s", diff)
	}
}
