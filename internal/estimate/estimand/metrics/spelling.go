package metrics

import (
	"slices"

	"drss/internal/base/fault"
	"drss/internal/estimate/estimator"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A spelling is one value of the predictions, other than the name of the event.
type spelling struct {
	word string
	// ofOutcome says that a label has it too.
	ofOutcome       bool
	isTruth, isTrue bool
}

// spellings lists the sample's first few, and reports whether any prediction names the event.
func spellings(f *estimator.Fitter) (list []spelling, namesEvent bool) {
	const most = 50
	cells, field := f.Table.OwnCells(0, f.Sample.Kept.Columns)
	positive, keys, seen := field.KeyOf(f.Settings.Positive), table.KeyCache{}, map[string]bool{}
	for i := range f.Len() {
		key := keys.Key(cells.Word(i))
		namesEvent = namesEvent || key == positive
		if key == positive || seen[key] || len(list) == most {
			continue
		}
		seen[key] = true
		word := field.LevelName(cells.Word(i))
		truth, isTruth := table.Truth(key)
		ofOutcome := slices.ContainsFunc(f.Sample.Outcomes[f.Index].Others, func(level string) bool {
			return table.LevelKey(level) == table.LevelKey(word)
		})
		list = append(list, spelling{word, ofOutcome, isTruth, truth == 1})
	}
	return list, namesEvent
}

// matchSpelling finds how the predictions name an event that option.Positive names in the outcome. They may
// use the outcome's levels, or be true and false. Any other column would predict no event, and is refused.
func matchSpelling(f *estimator.Fitter) (trueIsEvent bool, err error) {
	s := &f.Settings
	if s.Positive == "" || Threshold.Of(s) != "" {
		return false, nil
	}
	list, namesEvent := spellings(f)
	const listed = 3
	var foreign []string
	allTruths, foreignTrue := true, ""
	for _, value := range list {
		allTruths = allTruths && value.isTruth
		if !value.ofOutcome {
			foreign = append(foreign, value.word)
		}
		if value.isTrue && !value.ofOutcome {
			foreignTrue = value.word
		}
	}
	// Where the event is itself called false, a true prediction could mean either class.
	truth, isTruth := table.Truth(s.Positive)
	eventIsFalse := isTruth && truth == 0
	switch {
	case foreign == nil:
	case !namesEvent && allTruths && !eventIsFalse:
		return true, nil
	case !namesEvent && (f.Whole() || len(foreign) == len(list)):
		return false, fault.Usage("column %s never predicts %s %s: it has %s, which no label has; spell the "+
			"predictions like the outcome %s, or cut a score with %s", fault.Quote(Predicted.Of(s)), option.Positive,
			fault.Quote(s.Positive), fault.List(foreign[:min(listed, len(foreign))]), fault.Quote(s.Outcome), Threshold)
	case foreignTrue != "" && !eventIsFalse:
		f.Warn(warning.SuspiciousValue, "column %s has %s, which no label has, and it counted as not %s; if it predicts "+
			"that, spell it so", fault.Quote(Predicted.Of(s)), fault.Quote(foreignTrue), fault.Quote(s.Positive))
	}
	return false, nil
}
