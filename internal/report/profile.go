package report

import (
	"fmt"
	"io"
	"strings"

	"drss/internal/base/text"
	"drss/internal/table"
)

// WriteProfile writes each column as it was read. Only JSON includes the warnings.
func WriteProfile(w io.Writer, style Style, profile *table.Profile) error {
	shown := Grid{Header: []string{"Column", "Type", "Missing", "Values"}}
	flat := Grid{Header: []string{"name", "type", "rows", "missing", "min", "max", "mean", "first", "last", "level_count", "levels", "value_labels", "problem"}}
	var problems document
	for _, c := range profile.Columns {
		shown.add(Text(c.Name), Text(c.Type), Count(c.Missing), Text(valueSummary(c)))
		levelCount := Cell{}
		if c.LevelCount > 0 {
			levelCount = Count(c.LevelCount)
		}
		flat.add(Text(c.Name), Text(c.Type), Count(profile.Rows), Count(c.Missing), optional(c.Min), optional(c.Max), optional(c.Mean),
			Text(c.First), Text(c.Last), levelCount, Text(strings.Join(levelNames(c), " | ")), Text(strings.Join(valueLabels(c), " | ")), Text(c.Problem))
		if c.Problem != "" {
			problems = append(problems, paragraph("Problem: "+c.Problem))
		}
	}
	title := heading(text.Count(profile.Rows, "row") + ", " + text.Count(int64(len(profile.Columns)), "column"))
	data := *profile
	data.Columns, data.Warnings = orEmpty(data.Columns), orEmpty(data.Warnings)
	blocks := document{title}
	if profile.Filter != nil {
		blocks = append(blocks, stepFacts(profile.Filter, nil))
	}
	return view{data, flat, append(append(blocks, shown), problems...)}.write(w, style)
}

func valueSummary(c table.ColumnProfile) string {
	var phrase string
	switch {
	case c.Problem != "":
		return "see the problem below"
	case c.First != "":
		phrase = c.First + " to " + c.Last
	case c.LevelCount > 0:
		phrase = text.Thousands(int64(c.LevelCount)) + " levels: " + someOf(levelNames(c), c.LevelCount)
	case c.Min == nil || c.Max == nil || c.Mean == nil:
	case *c.Min == *c.Max:
		phrase = "always " + significant(*c.Min, 6)
	case c.Binary:
		phrase = "0 or 1; " + percent(*c.Mean) + " are 1"
	default:
		phrase = fmt.Sprintf("%s to %s, mean %s", significant(*c.Min, 6), significant(*c.Max, 6), significant(*c.Mean, 4))
	}
	if labels := valueLabels(c); len(labels) > 0 {
		phrase += "; " + someOf(labels, len(labels))
	}
	if c.LooksLikeID {
		phrase += " (looks like an ID)"
	}
	return phrase
}

func levelNames(c table.ColumnProfile) []string {
	names := make([]string, len(c.Levels))
	for i, level := range c.Levels {
		names[i] = level.Name
	}
	return names
}

func valueLabels(c table.ColumnProfile) []string {
	labels := make([]string, len(c.ValueLabels))
	for i, label := range c.ValueLabels {
		labels[i] = exact(label.Value) + " = " + label.Label
	}
	for _, label := range c.TextLabels {
		labels = append(labels, label.Value+" = "+label.Label)
	}
	return labels
}
