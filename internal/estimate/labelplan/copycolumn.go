package labelplan

import (
	"math"
	"slices"
	"time"

	"drss/internal/estimate/dataset"
	"drss/internal/estimate/dataset/label"
	"drss/internal/estimate/dataset/rounds"
	"drss/internal/spec"
	"drss/internal/step"
	"drss/internal/table"
)

// A copiedColumn is one column of the table on its way into the copy.
type copiedColumn struct {
	stack  *table.Stack
	column int
	name   string
	source table.Field
	hints  table.Hints
	format copyFormat
	purpose

	cellSurvey
	// decide sets these from the survey.
	kind    table.Kind // as a covariate of the table
	storage table.Storage
	valueLabels
}

// A purpose is what the run does with a column.
type purpose struct {
	isUsed             bool
	isOutcome, isGroup bool
	// hasOtherRole is set for keys, weights and the like.
	hasOtherRole bool
	// isText is set if the run reads its cells as words.
	isText bool
	// A candidate is a covariate, unless it was not named and looks like a row number or an ID.
	isCandidate, isNamed, isCovariate bool
	// inExpressions is how filters and derived columns read it.
	inExpressions step.Reading
}

func newCopiedColumn(t *dataset.Table, column int, format copyFormat) *copiedColumn {
	c := &copiedColumn{
		stack: t.Stack, column: column, name: t.Stack.Names[column], source: t.Stack.Field(column), format: format,
		hints: t.Stack.Hints(column, false, t.Settings.DateOrder),
	}
	layout := t.Layout
	c.isOutcome = layout.Plays(column, dataset.RoleOutcome)
	c.inExpressions = t.Steps.ReadingOf(c.name)
	c.isUsed, c.isText = c.inExpressions.Used, c.inExpressions.AsText
	for at, request := range layout.Want {
		if !slices.Contains(t.Stack.Members(request.Column), column) {
			continue
		}
		c.isUsed, c.isText = true, c.isText || request.AsText
		if slices.Contains(layout.GroupsAt(), at) {
			c.isGroup = true
		} else if at < layout.Roles && at != layout.At[dataset.RoleOutcome] {
			c.hasOtherRole = true
		}
	}
	for _, covariate := range layout.Covariates {
		if covariate.Column == column {
			c.isCandidate, c.isNamed, c.hints = true, covariate.Named, covariate.Hints
		}
	}
	return c
}

// readAsText reports whether the column has no numbers, whatever its cells look like.
func (c *copiedColumn) readAsText() bool {
	return c.source.JSON || c.source.Storage.Type == table.AsUUID
}

// isStacked reports whether the copy joins several files. Row numbers that start again in each
// then no longer look like any.
func (c *copiedColumn) isStacked() bool { return len(c.stack.Parts) > 1 }

// needsSurvey is false from one delimited text to another, where the cells say all.
func (c *copiedColumn) needsSurvey() bool {
	return c.format.typed || c.isStacked() && c.isCandidate ||
		c.source.Text || c.source.HasLabels() || c.source.Storage.Type == table.AsTimeOfDay
}

// decide chooses how the column is written, and adds to next what that needs.
func (c *copiedColumn) decide(next *spec.Settings, form label.Form) {
	asRead, _ := c.census.Type(c.hints) // a column that has no type is no covariate
	c.kind = asRead.Kind
	c.isCovariate = c.isNamed || c.isCandidate && !table.LooksLikeID(&c.census, &c.sequence, c.hints)
	c.decideLabels(next, form)
	if c.format.typed {
		c.storage = c.chooseStorage(next)
	}
}

// chooseStorage keeps a declared type, and else finds one that holds every cell as it is.
func (c *copiedColumn) chooseStorage(s *spec.Settings) table.Storage {
	asString, asFloat := table.Storage{Type: table.AsString}, table.Storage{Type: table.AsFloat, Bits: 64}
	hasWords := c.strings > 0 || c.truths > 0
	switch declared := c.source.Storage; {
	case c.source.JSON:
		return table.Storage{}
	case c.words != nil:
		return asString
	case declared.Type != table.Undeclared && (declared.Type != table.AsTimeOfDay || !hasWords):
		return declared
	case c.numbers == 0 && !hasWords && c.isOutcome && s.Positive == "":
		return asFloat
	case c.truths > 0 && c.strings == 0 && c.numbers == 0:
		return table.Storage{Type: table.AsBoolean}
	case c.source.Text, c.signed, c.padded, c.long, c.isText && c.fraction, !c.isUsed && c.phone:
		return asString
	case hasWords, c.numbers == 0:
		return table.Storage{}
	case c.source.Date && c.timeOfDay:
		return table.Storage{Type: table.AsTimestamp, Unit: time.Microsecond}
	case c.source.Date:
		return table.Storage{Type: table.AsDay}
	case c.fraction, c.isOutcome: // the next label may be a fraction
		return asFloat
	}
	return table.Storage{Type: table.AsSigned, Bits: 64}
}

func (c *copiedColumn) fields() []table.RowField {
	own := table.RowField{Name: c.name, Text: true, Storage: c.storage, Source: &c.source}
	if c.stack.Unnamed(c.column) {
		own.Name = ""
	}
	if c.beside == nil {
		return []table.RowField{own}
	}
	return []table.RowField{own, {Name: c.name + rounds.LabelSuffix, Text: true}}
}

// keepReading adds to next what makes the copy's column the same covariate, or none.
// It reports false if no setting can.
func (c *copiedColumn) keepReading(next *spec.Settings) bool {
	changes := c.isCandidate && c.needsSurvey() && !c.hints.Categorical && c.changesKind()
	switch {
	case c.source.JSON && !c.isExcluded(next):
		next.Exclude = append(next.Exclude, c.name) // a list becomes text in all formats but JSON
	case c.isCandidate && !c.isCovariate && (c.isStacked() || changes) && !c.isGroup:
		next.Exclude = append(next.Exclude, c.name)
	case changes && c.kind == table.Category:
		next.Categorical = append(next.Categorical, c.name)
	case changes:
		return false
	}
	return true
}

func (c *copiedColumn) isExcluded(s *spec.Settings) bool {
	return slices.ContainsFunc(s.Exclude, func(item string) bool {
		columns, _ := c.stack.Select([]string{item}) // an item that the copy adds names none
		return slices.Contains(columns, c.column)
	})
}

// changesKind reports whether the written cells alone might make another kind of covariate.
func (c *copiedColumn) changesKind() bool {
	if c.words != nil {
		return c.kind == table.Category && !c.wordsAreLevels()
	}
	isString := c.storage.Type == table.AsString || c.storage.Type == table.AsBytes
	if c.padded && isString != c.source.Text {
		return true
	}
	hints := c.hints
	hints.ValueLabels, hints.StoredText = nil, isString
	written, _ := c.census.Type(hints)
	return written.Kind != c.kind
}

// spell turns the cells that were read into those to write: one column, or two with labels beside codes.
func (c *copiedColumn) spell(cells *sourceCells) []table.Column {
	out, speller := &cells.spelled, c.format.newSpeller()
	labels := c.labelsBeside(&cells.read)
	keepsText := c.keepsText()
	spellsTime := c.source.Date || c.spellsTimeOfDay()
	// The spelling of an integer or a decimal may have more digits than its float.
	isExact := c.storage.Type.IsNumber() && c.storage.Type != table.AsFloat
	for i, word := range out.Words {
		value := cells.read.Values[i]
		switch label := c.words.Of(&cells.read, i); {
		case label != "":
			out.Words[i] = c.guardMark(label)
		case slices.Contains(c.gapCodes, value):
			out.Words[i] = ""
		case math.IsNaN(value), keepsText, !c.isUsed && isLikePhone(word):
			out.Words[i] = c.guardMark(word)
		case spellsTime || isExact:
			out.Values[i] = value
		default:
			out.Values[i], out.Words[i] = value, speller.spell(value, word)
		}
	}
	if c.beside == nil {
		return []table.Column{*out}
	}
	return []table.Column{*out, labels}
}

// keepsText reports whether even the cells that look like numbers are written as the text that they are.
func (c *copiedColumn) keepsText() bool {
	holdsText := c.storage.Type == table.Undeclared || c.storage.Type == table.AsString || c.storage.Type == table.AsBytes
	holdsCodes := c.source.Text && (c.kind == table.Category || !c.isUsed || c.format.readsTextAlike)
	return holdsText && (c.isText || holdsCodes)
}

// spellsTimeOfDay is false where the text of so few times would make a category of a number.
func (c *copiedColumn) spellsTimeOfDay() bool {
	if c.source.Storage.Type != table.AsTimeOfDay {
		return false
	}
	return !c.isCovariate || len(c.census.DistinctNumbers()) > table.MostClockLevels
}

// guardMark keeps a level or a key such as NA from becoming a gap in delimited text.
func (c *copiedColumn) guardMark(word string) string {
	declared := c.source.Text || c.words != nil
	if c.format.typed || !declared || c.isOutcome || !c.isText && c.kind != table.Category {
		return word
	}
	return table.GuardMark(word)
}
