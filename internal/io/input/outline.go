package input

import (
	"context"
	"fmt"
	"os"
	"reflect"
	"slices"
	"sync"

	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// An Outline is what opening some files found. With it, a task that reads a few of them
// need not open the rest.
type Outline struct {
	Parts []PartOutline
	// Headers holds the parts' fields, which most share with the part before.
	Headers [][]table.Field
}

// A PartOutline describes a part that is one whole file.
type PartOutline struct {
	Name, Stamp string
	Size        int64
	Header      int
}

// Outline describes the opened files.
func (f *Files) Outline() Outline {
	var o Outline
	for _, p := range f.Parts {
		if n := len(o.Headers); n == 0 || !reflect.DeepEqual(o.Headers[n-1], p.Fields()) {
			o.Headers = append(o.Headers, p.Fields())
		}
		o.Parts = append(o.Parts, PartOutline{p.Name(), Stamp(p), p.Size(), len(o.Headers) - 1})
	}
	return o
}

// Reopen gives the files that the outline describes, and opens each only once it is scanned.
// It returns nil unless the paths still list those files, unchanged, and no others with content.
func Reopen(paths []string, opts cell.Options, outline Outline) *Files {
	if len(outline.Parts) == 0 {
		return nil
	}
	entries, err := list(paths)
	if err != nil || slices.ContainsFunc(entries, func(e entry) bool { return !isRegular(e.info) }) {
		return nil
	}
	f := &Files{spool: spool{memory: memoryBytes}, hasSeveral: hasSeveralTables(entries)}
	opener := &lateOpener{files: f, entries: entries, opts: opts}
	rest := outline.Parts
	for _, e := range entries {
		f.Paths = append(f.Paths, e.path)
		if e.info.Size() == 0 {
			continue
		}
		if len(rest) == 0 || rest[0].Name != e.path || rest[0].Stamp != fileSource(e.path, e.info, nil).stamp {
			return nil
		}
		late := &latePart{outline: rest[0], fields: outline.Headers[rest[0].Header], entry: e, opener: opener}
		f.Parts, rest = append(f.Parts, late), rest[1:]
	}
	if len(rest) > 0 {
		return nil
	}
	return f
}

func isRegular(info os.FileInfo) bool { return info != nil && info.Mode().IsRegular() }

// A latePart is known from an outline, and opened for its first scan.
type latePart struct {
	outline PartOutline
	fields  []table.Field
	entry   entry
	opener  *lateOpener
	opened  table.Part
}

func (p *latePart) Name() string          { return p.outline.Name }
func (p *latePart) Fields() []table.Field { return p.fields }
func (p *latePart) Size() int64           { return p.outline.Size }
func (p *latePart) stamp() string         { return p.outline.Stamp }

func (p *latePart) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	opened, err := p.opener.open(ctx, p)
	if err != nil {
		return nil, err
	}
	return opened.Scan(ctx, columns, emit)
}

// matches compares the fields as they print, since storing them turns empty lists into nil.
func (p *latePart) matches(opened table.Part) bool {
	return opened.Name() == p.Name() && fmt.Sprintf("%+v", opened.Fields()) == fmt.Sprintf("%+v", p.fields)
}

type lateOpener struct {
	mutex   sync.Mutex
	files   *Files // whose spool holds what is unpacked
	entries []entry
	opts    cell.Options
}

func (o *lateOpener) open(ctx context.Context, p *latePart) (table.Part, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if p.opened != nil {
		return p.opened, nil
	}
	parts, paths := o.files.Parts, o.files.Paths
	defer func() { o.files.Parts, o.files.Paths = parts, paths }()
	// The file alone will do, unless its reading depends on the others. That of the first
	// may: it carries the warnings about the files as a whole.
	tries := [][]entry{{p.entry}, o.entries}
	if parts[0] == p {
		tries = tries[1:]
	}
	var err error
	for _, entries := range tries {
		o.files.Parts, o.files.Paths = nil, nil
		err = o.files.openAll(ctx, entries, nil, o.opts)
		if i := slices.IndexFunc(o.files.Parts, p.matches); err == nil && i >= 0 {
			p.opened = o.files.Parts[i]
			return p.opened, nil
		}
	}
	if err == nil {
		err = fmt.Errorf("%s has other columns than when the run began; begin again in a new folder", p.Name())
	}
	return nil, err
}
