package jsonl

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// fewRows is a number of rows under which no question can be answered, so that less is rather metadata.
const fewRows = 10

// A form is how a list or an object holds a table. pandas calls it the orient.
type form uint8

const (
	listOfObjects form = iota // records, and table
	listOfLists               // values, and split
	rowsByKey                 // index
	columnsByKey              // columns, or a list for each column
)

// A candidate is a part of a document that may be its table.
type candidate struct {
	*shape
	// parent may describe it. It is nil at the top.
	parent *shape
	path   string
	form   form
	// isGuess says that rows and columns could as well be the other way round.
	isGuess bool
}

func (c candidate) rows() int64 {
	if c.form == columnsByKey {
		return c.inner.count
	}
	return c.count
}

var (
	// A list with one of rowKeys is described by the lists beside it that have one of namesKeys.
	rowKeys   = []string{"data", "rows", "records", "values", "results"}
	namesKeys = []string{"columns", "column_names", "fields", "header", "headers", "meta"}

	// An answer of a web service has a key that tells of pages, and no plain values but such as these.
	pagingKey = regexp.MustCompile(`(?i)^@?(odata\.)?(count|offset|limit|(has|is)_?(more|next|last)\w*|` +
		`(next|prev(ious)?)\w*|\w*(page|cursor)\w*|(total|num|row|record)_?(count|rows|records|results|items))$`)
	envelopeKey = regexp.MustCompile(`(?i)^(@.*|total|size|start|status|ok|success|code|message|errors?|took|object|kind|` +
		`etag|url|(api_?)?version|request_?id|timestamp)$`)
)

// asTable reports whether the shape is itself a table.
func (sh *shape) asTable() (c candidate, ok bool) {
	c.shape = sh
	switch {
	case sh.kind == listKind && sh.holds&objectKind != 0:
		return c, true
	case sh.kind == listKind:
		c.form = listOfLists
		return c, sh.holds == listKind
	case sh.inner == nil || len(sh.plainKeys) > 0 || sh.innerHolds&plainKinds == 0:
		return c, false
	case sh.holds == listKind:
		c.form = columnsByKey
		return c, !sh.isRagged && slices.ContainsFunc(sh.nested, func(m *shape) bool { return m.holds&^plainKinds == 0 })
	}
	c.form, c.isGuess = sh.direction()
	return c, sh.holds == objectKind && (!sh.isRagged || sh.count >= fewRows || !sh.labels.hasWords || c.form == columnsByKey)
}

// direction tells whether the members of an object of objects are rows or columns.
func (sh *shape) direction() (f form, isGuess bool) {
	outer, inner := sh, sh.inner
	numbersRows := func(own, other *shape) bool {
		return own.count > 0 && !own.labels.hasWords && other.labels.hasWords &&
			(!own.labels.isIrregular || own.count >= min(fewRows, other.count))
	}
	switch {
	case numbersRows(inner, outer) && !inner.labels.isIrregular && inner.count >= max(fewRows, outer.count):
		return columnsByKey, false
	case 2*sh.mixed > sh.count: // a column has one type, and a row has many
		return rowsByKey, false
	case numbersRows(inner, outer):
		return columnsByKey, false
	case sh.isRagged:
		return rowsByKey, false
	case sh.mixed == 0 && sh.innerHolds.isMixed():
		return columnsByKey, false
	case numbersRows(outer, inner):
		return rowsByKey, false
	}
	// Where words name one side, a wrong choice shows at once, as a column that is not found.
	isGuess = !outer.labels.hasWords && !inner.labels.hasWords
	if outer.count > inner.count {
		return rowsByKey, isGuess
	}
	return columnsByKey, isGuess
}

// candidates lists the tables in a shape, which lies at path.
func candidates(sh, parent *shape, path string) (found []candidate) {
	isDescribed := slices.ContainsFunc(sh.nested, func(m *shape) bool {
		return m.kind == listKind && m.holds&plainKinds == 0 && slices.Contains(rowKeys, m.key)
	})
	descriptions := 0
	for _, m := range sh.nested {
		if isDescribed && (slices.Contains(namesKeys, m.key) || m.key == "index" || m.key == "schema") {
			descriptions++
			continue
		}
		found = append(found, candidates(m, sh, strings.TrimPrefix(path+"."+m.key, "."))...)
	}
	own, isTable := sh.asTable()
	own.parent, own.path = parent, path
	isListAndNames := descriptions > 0 && int64(descriptions) == sh.count-1
	if !isTable || isListAndNames || own.isWrapperOf(found) {
		return found
	}
	return []candidate{own}
}

// isWrapperOf reports whether an object of objects, though it could be a table, rather holds one of these.
func (c candidate) isWrapperOf(within []candidate) bool {
	if c.kind != objectKind || c.holds != objectKind {
		return false
	}
	if c.form == columnsByKey && c.isRagged {
		return len(within) > 0
	}
	return c.rows() < fewRows && slices.ContainsFunc(within, func(inner candidate) bool { return inner.rows() >= c.rows() })
}

// isEnvelope reports whether an object's plain values only tell of a page of rows.
func (sh *shape) isEnvelope() bool {
	return slices.ContainsFunc(sh.plainKeys, pagingKey.MatchString) && !slices.ContainsFunc(sh.plainKeys, func(key string) bool {
		return !pagingKey.MatchString(key) && !envelopeKey.MatchString(key)
	})
}

// locate finds the table of a text that is one list or object. It returns nil for an object that is one row.
func (d *document) locate(root *shape) (*candidate, error) {
	if d.options.Records != "" {
		return d.locateNamed(root)
	}
	found := candidates(root, nil, "")
	// A folder may hold an object for each row, with lists among its values.
	mayBeARow := len(root.plainKeys) > 0 && !root.isEnvelope()
	hasRows := slices.ContainsFunc(found, func(c candidate) bool {
		return c.rows() >= fewRows || c.rows() > 1 && c.kind == listKind
	})
	switch {
	case mayBeARow && (d.IsOneOfSeveral || !hasRows):
		return nil, nil
	case len(found) > 0:
		return d.choose(found)
	case root.kind == listKind && root.holds != 0:
		return nil, fmt.Errorf("%s is a JSON list of plain values, not of rows; export it with one object a row", d.Name)
	case root.kind == listKind && root.count == 0 && d.IsOneOfSeveral:
		return &candidate{shape: root}, nil
	case root.kind == listKind:
		return nil, fmt.Errorf("%s is an empty JSON list, with no rows; export it again", d.Name)
	}
	if i := slices.IndexFunc(root.nested, (*shape).isEmptyList); i >= 0 && root.isEnvelope() {
		return &candidate{shape: root.nested[i]}, nil // the page after the last
	}
	return nil, nil
}

func (sh *shape) isEmptyList() bool { return sh.kind == listKind && sh.count == 0 }

// locateNamed follows --records. A text that is a table from its top has no use for a key, and may be the labels.
func (d *document) locateNamed(root *shape) (*candidate, error) {
	key := d.options.Records
	named, parent := root.find(key)
	if named == nil {
		found := candidates(root, nil, "")
		if len(found) == 1 && found[0].path == "" {
			return &found[0], nil
		}
		advice := "it has no rows under any key"
		if len(found) > 0 {
			advice = fault.Suggest(key, paths(found))
		}
		return nil, fault.Usage("%s has no list or object at %s %s; %s", d.Name, option.Records, fault.Quote(key), advice)
	}
	if named.isEmptyList() {
		return &candidate{shape: named}, nil
	}
	found := candidates(named, parent, key)
	if len(found) == 0 {
		return nil, fault.Usage("%s has no rows at %s %s; name a list of objects or of lists, or columns of one length",
			d.Name, option.Records, fault.Quote(key))
	}
	return d.choose(found)
}

// choose takes the one candidate that is large enough to be a table. If all are small, it takes the one list.
func (d *document) choose(found []candidate) (*candidate, error) {
	best := found
	for _, isUnlikely := range []func(candidate) bool{
		func(c candidate) bool { return c.form == columnsByKey && c.count == 1 }, // a lone list of values
		func(c candidate) bool { return c.rows() < fewRows },
		func(c candidate) bool { return c.rows() < fewRows && c.kind != listKind },
		func(c candidate) bool { return c.rows() < fewRows && !slices.Contains(rowKeys, c.key) },
	} {
		if rest := slices.DeleteFunc(slices.Clone(best), isUnlikely); len(rest) > 0 {
			best = rest
		}
	}
	if len(best) > 1 {
		return nil, fmt.Errorf("%s is a JSON document with several tables, under %s; choose one with %s",
			d.Name, fault.List(paths(best)), option.Records)
	}
	others := slices.DeleteFunc(slices.Clone(found), func(c candidate) bool { return c.shape == best[0].shape || c.kind != listKind })
	if len(others) > 0 {
		d.notes = append(d.notes, warning.RowsSkipped.New("%s: read the rows under %s, and skipped the short lists under %s; "+
			"%s confirms that, or chooses another", d.Name, fault.Quote(best[0].path), fault.List(paths(others)), option.Records))
	}
	return &best[0], nil
}

func paths(found []candidate) (list []string) {
	for _, c := range found {
		list = append(list, c.path)
	}
	return list
}
