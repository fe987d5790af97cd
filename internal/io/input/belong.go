package input

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/warning"
)

// documentation matches the names of files that describe data.
var documentation = regexp.MustCompile(`(?i)(^|[^a-z])(read[-_ ]?me|licen[cs]e|copying|citation|changelog|manifest|` +
	`code[-_ ]?book|(data[-_ ]?)?dictionary|meta[-_ ]?data|datapackage|schema|variables|documentation|questionnaire|` +
	`notes|about|(md5|sha\d+)sums?)([^a-z]|$)|` +
	`\.(md|rst|pdf|docx?|rtf|html?|xml|ya?ml|bib|png|jpe?g|do|dct|sps|sas|r|rmd|py|ipynb|sql|sh|log|md5|sha\d+)$`)

// ending matches what a file's name says of its format.
var ending = regexp.MustCompile(`(?i)(\.(csv|tsv|tab|txt|parquet|arrows?|feather|ipc|jsonl?|ndjson|xlsx|dta|z?sav|xpt|sas7bdat|gz|zst|bz2|xz))+$`)

// A candidate is a file that was opened, or that failed to open.
type candidate struct {
	entry
	part *part
	err  error
}

func (c *candidate) base() string { return path.Base(filepath.ToSlash(c.path)) }

func (c *candidate) isDocumentation() bool { return documentation.MatchString(c.base()) }

// hasSeveralTables counts the files that are not named as documentation or, if all are, all of them.
func hasSeveralTables(entries []entry) bool {
	tables := 0
	for _, e := range entries {
		if !(&candidate{entry: e}).isDocumentation() {
			tables++
		}
	}
	return tables > 1 || tables == 0 && len(entries) > 1
}

// describes reports whether a file is named as documentation, and not only
// because all parts of the table are, as in notes-1.csv and notes-2.csv.
func (c *candidate) describes(main *candidate) bool {
	return c.isDocumentation() && (main == nil || !main.isDocumentation() ||
		path.Ext(c.base()) != path.Ext(main.base()))
}

// columns lists the names of its columns, in lower case.
func (c *candidate) columns() map[string]bool {
	names := map[string]bool{}
	for _, field := range c.part.Fields() {
		names[strings.ToLower(field.Name)] = true
	}
	return names
}

// mainFile returns the largest table, and rather one that is not named as documentation.
func mainFile(files []*candidate) (main *candidate) {
	for _, c := range files {
		if c.err == nil && (main == nil || main.isDocumentation() && !c.isDocumentation() ||
			main.isDocumentation() == c.isDocumentation() && c.part.Size() > main.part.Size()) {
			main = c
		}
	}
	return main
}

// belonging returns the files that are parts of one table. It passes over
// documentation, and refuses a file that holds another table.
func belonging(files []*candidate) (kept []*candidate, notes []warning.Warning, err error) {
	main := mainFile(files)
	var columns map[string]bool
	if main != nil {
		columns = main.columns()
	}
	var skipped, strangers []string
	for _, c := range files {
		var own map[string]bool
		shared := 0
		if c.err == nil {
			own = c.columns()
		}
		for name := range own {
			if columns[name] {
				shared++
			}
		}
		switch {
		case c.folder != "" && errors.Is(c.err, errEmpty):
		case len(files) > 1 && c.describes(main) && 2*shared <= len(own):
			skipped = append(skipped, c.path)
		case c.err != nil:
			return nil, nil, c.err
		case shared == 0 && len(own) > 0 && len(columns) > 0:
			return nil, nil, fmt.Errorf("%s has no column in common with %s, so they are not parts of one table; "+
				"name only the files that are", c.part.Name(), main.part.Name())
		case shared == 1 && min(len(own), len(columns)) > 1:
			strangers = append(strangers, c.path)
			fallthrough
		default:
			kept = append(kept, c)
		}
	}
	if len(kept) == 0 && len(skipped) > 0 {
		return nil, nil, fmt.Errorf("no table was found among %s; name a file of data", fault.List(skipped))
	}
	if len(skipped) > 0 {
		notes = append(notes, warning.RowsSkipped.New("skipped %s of documentation: %s",
			text.Count(len(skipped), "file"), fault.List(skipped)))
	}
	if len(strangers) > 0 {
		notes = append(notes, warning.FilesDiffer.New("%s and %s have only one column in common, yet their rows were "+
			"stacked; name only the files that are parts of one table", main.path, fault.List(strangers)))
	}
	return kept, append(notes, twins(kept)...), nil
}

// twins warns of two files whose names differ only in their format, as where a
// survey ships as CSV and for Stata.
func twins(files []*candidate) []warning.Warning {
	seen := map[string]*candidate{}
	for _, c := range files {
		key := fmt.Sprint(ending.ReplaceAllString(c.base(), ""), c.partitions)
		if other := seen[key]; other != nil && other.base() != c.base() {
			return []warning.Warning{warning.FilesDiffer.New("%s and %s were stacked, though their names suggest one "+
				"table in two formats; if so, each row counts twice, so name only one", other.path, c.path)}
		}
		seen[key] = c
	}
	return nil
}
