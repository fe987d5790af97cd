// Package page writes a result as one HTML page, with no script and nothing to
// fetch. Its size does not grow with the rows, and hardly with anything else.
package page

import (
	"bytes"
	_ "embed"
	"html/template"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"drss/internal/base/text"
	"drss/internal/report"
	"drss/internal/result"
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
	Citations   []string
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
	// Stacked puts the figures under the tables, whose rows may be of any height.
	Stacked bool
}

// Write writes the page, or nothing if it fails. It shows whichever other
// methods are among the result's comparisons. inputs are the table's paths as
// they were given, for the config that repeats the run.
func Write(w io.Writer, res *result.Result, inputs ...string) error {
	shown, omitted := withLargestGroups(res)
	c := content{
		Parts: report.Split(shown), Result: res, Style: template.CSS(style),
		Cautions: cautions(res, inputs), Piped: len(inputs) == 0,
	}
	if len(res.Estimates) > 0 {
		c.Assumptions, c.Procedure, c.Credit = assumptions(res), procedure(res), credit(res)
		c.Citations = citations(c.Procedure)
	}
	c.Answer, c.Naive = answer(res)
	if filter := res.Data.Filter; filter != nil {
		c.Answer += " This is only for the rows that meet " + allExpressions(filter.Where) + "."
	}
	c.Summary = section{Blocks: c.Overall, Figures: summaryFigures(res), Stacked: res.Question.Form == result.Ranking || res.Data.Outcomes != nil || res.Settings.Shares}
	for _, s := range []section{
		planSection(res, c.Ahead), groupSection(res, shown, c.Groups, omitted), methodSection(res),
		sensitivitySection(res, c.Parts.Sensitivity), overlapSection(res), balanceSection(res), baselineSection(res), predictionSection(res),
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
	page, err := template.New("page").Funcs(template.FuncMap{"plain": report.Harmless, "odd": func(n int) bool { return n%2 == 1 }, "words": codeInWords}).Parse(layout)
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
func cautions(r *result.Result, inputs []string) (shown []warning.Warning) {
	const mostOfAKind = 5
	warnings, paths := r.Warnings, append(r.Settings.Paths(), inputs...)
	total, seen := map[warning.Code]int{}, map[warning.Code]int{}
	for _, w := range warnings {
		total[w.Code]++
	}
	for _, w := range warnings {
		seen[w.Code]++
		switch {
		case seen[w.Code] <= mostOfAKind || total[w.Code] == mostOfAKind+1:
			w.Message = forReviewer(w.Message, paths)
			shown = append(shown, w)
		case seen[w.Code] == mostOfAKind+1:
			w.Message = "and " + text.Count(total[w.Code]-mostOfAKind, "more warning") + " of this kind, which the JSON result lists"
			shown = append(shown, w)
		}
	}
	return shown
}

// advice finds a clause that tells the user what to type.
var advice = regexp.MustCompile(`(^|[ (])(--[a-z]|-[xyt]\b|drss )`)

// forReviewer takes from a warning the folders of the files, and the advice at its end on flags.
func forReviewer(message string, paths []string) string {
	for _, path := range paths {
		if folder := filepath.Dir(filepath.Clean(path)); filepath.IsAbs(path) && len(folder) > 1 {
			message = strings.ReplaceAll(message, folder+string(filepath.Separator), "")
		}
	}
	clauses := strings.Split(message, "; ")
	if at := slices.IndexFunc(clauses[1:], advice.MatchString); at >= 0 {
		clauses = clauses[:1+at]
	}
	return strings.Join(clauses, "; ")
}

// quoted sets a user's name apart from our words.
func quoted(name string) string { return "“" + report.Shorten(name) + "”" }

func codeInWords(code warning.Code) string {
	words := strings.NewReplacer("_", " ", "ids", "IDs", "few_labels", "small sample").Replace(string(code))
	return strings.ToUpper(words[:1]) + words[1:]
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
