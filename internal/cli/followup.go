package cli

import (
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/num"
	"drss/internal/base/shell"
	"drss/internal/config"
	"drss/internal/estimate/estimand/list"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// followUp is the command that gives the planned answer once the picks are labeled, in pieces that
// a line may break between. It has every setting that was given, unless settingsForPicks removes it.
func followUp(res *result.Result, picksFile string, given map[option.Name]config.Value) []string {
	if res.Plan == nil || res.Plan.Next == nil {
		return nil
	}
	if picksFile[0] == '-' {
		picksFile = "./" + picksFile
	}
	question, next := list.Implied(&res.Settings), settingsForPicks(res.Plan)
	options := map[option.Name]spec.Option{}
	names := []option.Name{option.Outcome, option.PropensityColumn, option.Exclude} // these come first
	for _, group := range list.Groups(new(spec.Settings)) {
		for _, o := range group.Options {
			options[o.Name] = o
			names = append(names, o.Name)
		}
	}
	pieces := []string{shell.Join("drss", question.Name, picksFile)}
	for _, name := range num.Distinct(names) {
		items := next.Spelled(name)
		_, isGiven := given[name]
		isDefault := !isGiven && slices.Equal(items, res.Settings.Spelled(name))
		if !isDefault && name != question.ImpliedBy && question.Command().Has(options[name]) {
			pieces = append(pieces, spellFlags(options[name], items)...)
		}
	}
	return pieces
}

// settingsForPicks changes the plan's settings where the picks differ from its input.
func settingsForPicks(plan *result.Plan) spec.Settings {
	s := *plan.Next

	// The plan's propensities replace those that were known or estimated.
	s.Exclude = slices.Concat([]string{plan.PickColumn}, s.Exclude)
	if s.PropensityColumn != "" {
		s.Exclude = append(s.Exclude, s.PropensityColumn)
	}
	s.PropensityColumn, s.PropensityModel, s.Strata = plan.ChanceColumn, "", ""

	if s.Labels == "" {
		// Only the picks are read, and they are a plain file.
		s.Delimiter, s.Decimal, s.Encoding, s.Sheet, s.Records, s.Skip = "", "", "", "", "", nil
		// The marks of a gap may be typed again, but must not take a pick or a propensity for one.
		s.Missing = slices.DeleteFunc(slices.Clone(s.Missing), func(mark string) bool {
			x, err := strconv.ParseFloat(strings.TrimSpace(mark), 64)
			return err == nil && x >= 0 && x <= 1
		})
	}
	return s
}

// spellFlags gives an option once for each of its items.
func spellFlags(o spec.Option, items []string) (pieces []string) {
	for _, item := range items {
		switch {
		case o.Value.Arg == "": // a switch has an item only if it is on
			pieces = append(pieces, o.Name.String())
		case strings.HasPrefix(item, "-") && item != "-": // it could pass for a flag
			pieces = append(pieces, o.Name.String()+"="+shell.Quote(item))
		default:
			pieces = append(pieces, shell.Join(o.Name.Short(), item))
		}
	}
	return pieces
}
