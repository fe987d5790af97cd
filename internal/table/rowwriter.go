package table

// A RowWriter receives a table that is written block by block. A cell that it receives may be
// both a number and a word. The word is then the number's spelling, such as 11.18%.
type RowWriter interface {
	Start(fields []RowField) error
	Write(columns []Column) error
}

// A RowField is a column that a RowWriter receives.
type RowField struct {
	Name string
	// Text is set if the column may hold words.
	Text bool
	// Storage is the type to declare. If it is Undeclared, Text chooses strings or floats.
	Storage Storage
	// Source describes the column that it is a copy of, or is nil.
	Source *Field
}

// DeclaresTypes reports whether a writer's format tells text from numbers, as CSV does not.
func DeclaresTypes(w RowWriter) bool {
	typed, ok := w.(interface{ DeclaresTypes() bool })
	return ok && typed.DeclaresTypes()
}
