package block

import (
	"errors"
	"fmt"
)

// A Refusal is about a sound file that we cannot read. It ends with the remedy.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// Explain says where a reader failed. Any error but a Refusal means damage to
// the file, which is described as in "the Stata file".
func Explain(place, file string, err error) error {
	if errors.As(err, new(Refusal)) {
		return fmt.Errorf("%s: %w", place, err)
	}
	return fmt.Errorf("%s: %s is damaged or cut short (%w); copy or save it again", place, file, err)
}
