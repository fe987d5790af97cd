// Package picksfile keeps a plan from erasing what was typed into an earlier file of picks.
package picksfile

import (
	"context"
	"fmt"
	"os"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/io/cell"
	"drss/internal/io/output"
	"drss/internal/spec/option"
)

// A Replacement is a complete file of picks that is about to take its place.
type Replacement struct {
	File *output.File
	Name string // as the user gave it
	// Outcome and Labeled are the columns of those settings.
	Outcome, Labeled string
	// Options say how the new file is read.
	Options cell.Options
}

// MakeRoom checks the file that would be replaced, if there is one.
//
//   - One that is untouched, or holds nothing that the new one lacks, may go.
//   - One with labels or notes that must have been typed in is an error.
//   - Any other gets a backup, whose path is returned.
func (r Replacement) MakeRoom(ctx context.Context) (backup string, err error) {
	r.File.Seal()
	earlier := r.File.Earlier()
	if earlier == "" || output.IsUntouched(earlier) {
		return "", nil
	}
	found, err := r.compareWith(ctx, earlier)
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case found.typedLabels() > 0:
		return "", r.refuse(text.Count(found.typedLabels(), "label") + " of " + fault.Quote(r.Outcome))
	case found.notes != "":
		return "", r.refuse("the added column " + fault.Quote(found.notes))
	case err == nil && !found.losesAnything():
		return "", nil
	}
	if backup, err = output.BackUp(earlier); err != nil {
		return "", fmt.Errorf("cannot keep a copy of %s before replacing it: %w; give %s another name", r.Name, err, option.Picks)
	}
	return backup, nil
}

func (r Replacement) refuse(what string) error {
	return fault.Usage("%s has %s, which new picks would erase; to plan another round, make it the input and give %s "+
		"another name, or to start again, delete it", r.Name, what, option.Picks)
}

func (r Replacement) compareWith(ctx context.Context, path string) (losses, error) {
	file, err := os.Open(path)
	if err != nil {
		return losses{}, err
	}
	defer file.Close()
	earlier, err := openTable(ctx, file, r.Options)
	if err != nil {
		return losses{}, err
	}
	defer earlier.files.Close()
	later, err := openTable(ctx, r.File.Written(), r.Options)
	if err != nil {
		return losses{}, err
	}
	defer later.files.Close()
	return newComparison(earlier, later, r.Outcome, r.Labeled).run(ctx)
}
