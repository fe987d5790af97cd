package stage

import "drss/internal/io/input"

func (r *Run) outlineHeader() header { return header{Kind: kindOutline, Run: r.id} }

// SaveOutline keeps the input's outline for the tasks that follow. No result depends on it.
func (r *Run) SaveOutline(files *input.Files) error {
	h := r.outlineHeader()
	if r.closed || r.has(h) {
		return nil
	}
	return write(r.create, r.path(h), h, encode(files.Outline()))
}

// LoadOutline returns the outline that this build saved for the run in dir, or an empty one.
func LoadOutline(dir, build string) input.Outline {
	r, err := Open(dir, nil)
	if err != nil {
		return input.Outline{}
	}
	if r.Manifest.Build != build || r.version != Version {
		r = r.redo(build)
	}
	if f, err := r.own(r.path(r.outlineHeader()), kindOutline, ""); err == nil {
		if outline, err := load[input.Outline](f); err == nil {
			return *outline
		}
	}
	return input.Outline{}
}
