package stage

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/shell"
	"drss/internal/spec/option"
)

const extension = ".stage"

// A Run is a folder of stage files that belong together.
type Run struct {
	Dir      string
	Manifest Manifest
	// Redoes is the unfinished run of another build in whose place this one stands, or nil.
	Redoes *Run

	id      string
	version int
	closed  bool // another build finished it, so nothing is left to do or to write
	create  Creator
}

// Open reads the run that was begun in dir. If none was, the error matches
// fs.ErrNotExist.
func Open(dir string, create Creator) (*Run, error) {
	f, err := verify(filepath.Join(dir, kindRun+extension))
	if errors.Is(err, errDamaged) {
		return nil, fmt.Errorf("%w; mend it by repeating the first command of the run: %s", err, FirstCommand(dir))
	}
	if err != nil {
		return nil, err
	}
	manifest, err := load[Manifest](f)
	if err != nil {
		return nil, err
	}
	return &Run{Dir: dir, Manifest: *manifest, id: f.Run, version: f.version, create: create}, nil
}

// FirstCommand is the pattern of the command that begins a run in dir.
func FirstCommand(dir string) string {
	return fmt.Sprintf("drss shard %s FILE... %s COL %s %s", kindSample, option.Outcome, option.Dir, shell.Quote(dir))
}

// command is the one that makes the run's files of a kind.
func (r *Run) command(kind string) string {
	dir := r.Dir
	if r.Redoes != nil {
		dir = r.Redoes.Dir
	}
	if kind == kindRows {
		kind = kindScore + " " + option.KeepRows.String()
	}
	return fmt.Sprintf("drss shard %s %s %s", kind, option.Dir, shell.Quote(dir))
}

// Propose returns the run in dir, begun or not, and writes nothing. It refuses
// a folder that holds another run.
func Propose(dir string, manifest Manifest, create Creator) (*Run, error) {
	fresh := &Run{Dir: dir, Manifest: manifest, id: manifest.ID(), version: Version, create: create}
	run, err := Open(dir, create)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fresh, nil
	case errors.Is(err, errDamaged):
		return fresh, fresh.checkOwnership()
	case err != nil:
		return nil, err
	}
	return run, run.Expect(manifest)
}

// checkOwnership lets the other files say whose folder it is, where the manifest cannot.
func (r *Run) checkOwnership() error {
	for _, path := range r.Files() {
		if f, err := verify(path); err == nil && f.Run != r.id {
			return fmt.Errorf("%s holds another run, whose manifest is damaged: %s is from other settings, files "+
				"or another build; give this one a new %s", r.Dir, path, option.Dir)
		}
	}
	return nil
}

// Begin writes the manifest. Tasks may do so at the same time.
func (r *Run) Begin() error {
	h := header{Kind: kindRun, Run: r.id}
	if r.has(h) {
		return nil
	}
	if err := os.MkdirAll(r.Dir, 0o700); err != nil {
		return err
	}
	return write(r.create, r.path(h), h, encode(r.Manifest))
}

// Expect refuses to go on if the settings or a file has changed.
func (r *Run) Expect(now Manifest) error {
	if err := r.Manifest.Differs(now); err != nil {
		return fmt.Errorf("%s holds another run: %w; give this one a new %s", r.Dir, err, option.Dir)
	}
	return nil
}

func (r *Run) path(h header) string {
	name := h.Kind
	if h.First > 0 {
		name += fmt.Sprintf("-%06d", h.First)
	}
	if h.Last > h.First {
		name += fmt.Sprintf("-%06d", h.Last)
	}
	return filepath.Join(r.Dir, name+extension)
}

// has reports whether the file with this header is there and sound.
func (r *Run) has(h header) bool {
	f, err := verify(r.path(h))
	return err == nil && f.header == h
}

// list avoids filepath.Glob, since the folder's name may hold a * or a [.
func (r *Run) list(prefix, suffix string) []string {
	var paths []string
	entries, _ := os.ReadDir(r.Dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) && strings.HasSuffix(entry.Name(), suffix) {
			paths = append(paths, filepath.Join(r.Dir, entry.Name()))
		}
	}
	return paths
}

// own verifies a file, and that it is of this run, kind and fit.
func (r *Run) own(path, kind, fit string) (file, error) {
	f, err := verify(path)
	switch {
	case errors.Is(err, errDamaged):
		return f, fmt.Errorf("%w; remove it, and run its stage again", err)
	case err != nil:
		return f, err
	case f.Kind != kind:
		return f, fmt.Errorf("%s holds a %s stage, not a %s stage; remove it", path, f.Kind, kind)
	case f.Run != r.id:
		return f, fmt.Errorf("%s is from another run, with other settings or files; remove it, and run its stage again", path)
	case f.Fit != fit:
		return f, fmt.Errorf("%s is from another fit; remove it, and run %s", path, r.command(kind))
	}
	return f, nil
}

// gather returns the files of a kind in order, if they cover each input once.
func (r *Run) gather(kind, fit string) ([]file, error) {
	var files []file
	holder := make([]string, len(r.Manifest.Parts))
	for _, path := range r.list(kind, extension) {
		f, err := r.own(path, kind, fit)
		if err != nil {
			return nil, err
		}
		if f.First < 1 || f.Last > len(holder) {
			return nil, fmt.Errorf("%s covers files that the run does not have; remove it", path)
		}
		for part := f.First - 1; part < f.Last; part++ {
			if holder[part] != "" {
				return nil, fmt.Errorf("%s is repeated, in %s and %s; remove one", r.Manifest.Parts[part].Name, holder[part], path)
			}
			holder[part] = path
		}
		files = append(files, f)
	}
	var missing []string
	for part, path := range holder {
		if path == "" {
			missing = append(missing, r.Manifest.Parts[part].Name)
		}
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("%s is missing the %s stage of %s; run %s %s %d/%d, and likewise for any others",
			r.Dir, kind, fault.List(missing), r.command(kind), option.Task, slices.Index(holder, "")+1, len(holder))
	}
	slices.SortFunc(files, func(a, b file) int { return cmp.Compare(a.First, b.First) })
	return files, nil
}

// Files lists the stage files in the run's folder.
func (r *Run) Files() []string { return r.list("", extension) }

// Remove deletes the run's stage files, and its folder if nothing else is there.
func (r *Run) Remove() {
	removeAll(r.Files())
	os.Remove(r.Dir)
}

func removeAll(paths []string) {
	for _, path := range paths {
		os.Remove(path)
	}
}
