// Package cell reads the text of one cell as a number, a word or a gap, in the
// same way for every format.
package cell

// Options override what readers detect. The zero value detects everything.
type Options struct {
	Delimiter string   `json:"delimiter,omitempty" yaml:"delimiter,omitempty"`
	Decimal   string   `json:"decimal,omitempty" yaml:"decimal,omitempty"`
	Encoding  string   `json:"encoding,omitempty" yaml:"encoding,omitempty"`
	Missing   []string `json:"missing,omitempty" yaml:"missing,omitempty"`
	Sheet     string   `json:"sheet,omitempty" yaml:"sheet,omitempty"`
	// Records is the key, or keys joined by dots, under which a JSON document has its rows.
	Records string `json:"records,omitempty" yaml:"records,omitempty"`
	// Skip is the number of lines above the header, or nil to detect it.
	Skip *int `json:"skip,omitempty" yaml:"skip,omitempty"`
	// MissingIn holds marks for single columns, each as COL=MARKS.
	MissingIn []string `json:"missing-in,omitempty" yaml:"missing-in,omitempty"`
	// AllRows takes no row for a total, a title or units.
	AllRows bool `json:"all-rows,omitempty" yaml:"all-rows,omitempty"`
}
