// Package designs lists the sampling designs.
package designs

import (
	"drss/internal/estimate/design"
	"drss/internal/estimate/designs/reference"
	"drss/internal/estimate/designs/stratified"
	"drss/internal/spec"
)

// all is in the order in which each design extends the one before.
var all = []design.Definition{
	stratified.Definition,
	reference.Definition,
}

// Options declares the flags of every design, bound to s.
func Options(s *spec.Settings) (options []spec.Option) {
	for _, definition := range all {
		options = append(options, definition.Options(s)...)
	}
	return options
}

// Check refuses the settings that a design which they ask for cannot go with.
func Check(s *spec.Settings) error {
	for _, definition := range all {
		if err := definition.Check(s); err != nil {
			return err
		}
	}
	return nil
}

// Of returns the design that the settings ask for.
func Of(s *spec.Settings) design.Design {
	var chosen design.Design = design.Independent{}
	for _, definition := range all {
		chosen = definition.Extend(chosen, s)
	}
	return chosen
}
