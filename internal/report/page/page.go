// Package page writes a result as one HTML page, with no script and nothing to
// fetch. Its size does not grow with the rows, and hardly with anything else.
package page

import (
	"bytes"
	_ "embed"
	"html/template"
	"io"
	"strings"

	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/text"
	"drss/internal/warning"
)

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	style string
)

// content is what the template shows.
type content struct {
	report.Parts
	*result.Result
	Style       template.CSS
	Answer      string
	Naive       string
	Cautions    []warning.Warning
	Assumptions []string
	Summary     section
	Sections    []section
	Procedure   string
	Credit      string
	Config      string
	Piped       bool // the config cannot name the table
}

// A section has its words first, and then its tables and figures.
type section struct {
	Title   string
	Anchor  string
	Lead    []string
	Blocks  []report.Block
	Figures []figure
}

// Write writes the page, or nothing if it fails. It shows whichever other
// methods are among the result's comparisons. inputs are the table's paths as
// they were given, for the config that repeats the run.
func Write(w io.Writer, res *result.Result, inputs ...string) error {
	shown, omitted := withLargestGroups(res)
	c := content{
		Parts: report.Split(shown), Result: res, Style: template.CSS(style), Assumptions: assumptions(res),
		Procedure: procedure(res), Credit: credit(res), Cautions: cautions(res.Warnings), Piped: len(inputs) == 0,
	}
	c.Answer, c.Naive = answer(res)
	c.Summary = section{Blocks: c.Overall, Figures: summaryFigures(res)}
	for _, s := range []section{
		planSection(c.Ahead), groupSection(shown, c.Groups, omitted), methodSection(res),
		sensitivitySection(res, c.Parts.Sensitivity), overlapSection(res), balanceSection(res), predictionSection(res),
	} {
		if len(s.Blocks)+len(s.Figures) > 0 {
			c.Sections = append(c.Sections, s)
		}
	}
	for _, input := range inputs {
		c.Piped = c.Piped || input == "-" || strings.HasPrefix(input, "/dev/fd/") || input == "/dev/stdin"
	}
	var err error
	if c.Config, err = config(res.Settings, inputs); err != nil {
		return err
	}
	// Parsed here, so that a run with no page does not pay for it.
	page, err := template.New("page").Funcs(template.FuncMap{"plain": report.Harmless, "odd": func(n int) bool { return n%2 == 1 }}).Parse(layout)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := page.Execute(&text, c); err != nil {
		return err
	}
	_, err = text.WriteTo(w)
	return err
}

// cautions keeps the first few warnings of each kind, and counts the others.
func cautions(warnings []warning.Warning) (shown []warning.Warning) {
	const mostOfAKind = 5
	total, seen := map[warning.Code]int{}, map[warning.Code]int{}
	for _, w := range warnings {
		total[w.Code]++
	}
	for _, w := range warnings {
		switch seen[w.Code]++; {
		case seen[w.Code] <= mostOfAKind || total[w.Code] == mostOfAKind+1:
			shown = append(shown, w)
		case seen[w.Code] == mostOfAKind+1:
			w.Message = "and " + text.Count(total[w.Code]-mostOfAKind, "more warning") + " of this kind, which the JSON result lists"
			shown = append(shown, w)
		}
	}
	return shown
}

// quoted sets a user's name apart from our words.
func quoted(name string) string { return "“" + report.Shorten(name) + "”" }

// inWords joins items as "a, b and c".
func inWords(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// A clause is text that is true only of some runs.
type clause struct {
	holds bool
	text  string
}

func holding(clauses ...clause) (texts []string) {
	for _, c := range clauses {
		if c.holds {
			texts = append(texts, c.text)
		}
	}
	return texts
}
