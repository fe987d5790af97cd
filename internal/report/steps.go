package report

import (
	"fmt"
	"strings"

	"drss/internal/base/text"
	"drss/internal/spec"
	"drss/internal/table"
)

// stepFacts says what was filtered and derived. filter may be nil.
func stepFacts(filter *table.Filter, definitions []string) (list facts) {
	if filter != nil {
		list = append(list, [2]string{"Filter", strings.Join(filter.Where, "; ")}, [2]string{"Kept", keptSummary(filter)})
	}
	for _, definition := range definitions {
		list = append(list, [2]string{"Derived", definition})
	}
	return list
}

// toFillIn names what a labeler writes down.
func toFillIn(s *spec.Settings) string {
	for _, definition := range s.Derive {
		if name, _, _ := strings.Cut(definition, "="); strings.EqualFold(strings.TrimSpace(name), s.Outcome) {
			return "what " + shorten(s.Outcome) + " is derived from"
		}
	}
	return shorten(s.Outcome)
}

func keptSummary(f *table.Filter) string {
	phrase := fmt.Sprintf("%s of %s", text.Thousands(f.Kept), text.Count(f.Read, "row"))
	if f.DesignUnits > 0 {
		phrase += ", as a domain of the whole design"
	}
	if f.Gaps > 0 {
		phrase += "; " + text.Thousands(f.Gaps) + " left out for a gap"
	}
	return phrase
}
