package estimate

import (
	"fmt"
	"math"
	"slices"

	"drss/internal/fault"
	"drss/internal/table"
)

// A roleReader decodes and checks the role columns of blocks, in both passes.
// It is for one goroutine.
type roleReader struct {
	*Job
	keys table.KeyCache

	// Of the last block. Rows without a treatment or of weight 0 are left out.
	block   *table.Block
	columns []table.Column // as the layout lists them, but only the roles are read
	present []int32        // the block's rows that remain, or nil if all do
	y       []float64      // NaN where there is no label
	facts   OutcomeFacts
	matches []int32 // of rows with the label file
	skipped int64   // for a missing treatment
}

// OutcomeFacts are what all the labels together say about the outcome's type.
type OutcomeFacts struct {
	NotBinary bool
	TruthWord string // such as "yes", if there was one
	Events    int64
	// Others holds a few of the levels that are not --positive.
	Others []string
}

func (f *OutcomeFacts) merge(more OutcomeFacts) {
	f.NotBinary, f.Events = f.NotBinary || more.NotBinary, f.Events+more.Events
	if f.TruthWord == "" {
		f.TruthWord = more.TruthWord
	}
	for _, level := range more.Others {
		f.noteOther(level)
	}
}

func (f *OutcomeFacts) noteOther(level string) {
	const most = 10
	same := func(other string) bool { return table.LevelKey(other) == table.LevelKey(level) }
	if len(f.Others) < most && !slices.Contains(f.Others, level) && !slices.ContainsFunc(f.Others, same) {
		f.Others = append(f.Others, level)
	}
}

func (j *Job) newRoleReader() *roleReader {
	return &roleReader{Job: j, keys: table.KeyCache{}, columns: make([]table.Column, len(j.layout.want))}
}

func (r *roleReader) cells(role role) *table.Column { return r.layout.column(role, r.columns) }

// blockRow is the position in the block of the ith row that remains.
func (r *roleReader) blockRow(i int) int32 {
	if r.present == nil {
		return int32(i)
	}
	return r.present[i]
}

func (r *roleReader) fault(role role, i int, problem string) error {
	bad := &table.BadCell{Row: int(r.blockRow(i)), Value: r.cells(role).Text(i), Problem: problem}
	return r.block.Fault(r.layout.want[r.layout.at[role]].Column, bad)
}

// read decodes a block's roles and, in the same pass over it, any further
// columns, which it leaves in moreCells.
func (r *roleReader) read(b *table.Block, more []table.Request, moreCells []table.Column) error {
	r.block, r.present, r.facts, r.matches, r.skipped = b, nil, OutcomeFacts{}, nil, 0
	roles := r.layout.roles
	want, cells := slices.Concat(r.layout.want[:roles], more), slices.Concat(r.columns[:roles], moreCells)
	decode := func() error {
		err := b.Read(want, r.present, cells)
		copy(r.columns, cells[:roles])
		copy(moreCells, cells[roles:])
		return err
	}
	if err := decode(); err != nil {
		return err
	}
	present, err := r.remaining()
	if err != nil {
		return err
	}
	n := b.Rows()
	if present != nil {
		r.present, n = present, len(present)
		if err := decode(); err != nil {
			return err
		}
	}
	r.y = slices.Grow(r.y[:0], n)[:n]
	if err := r.readOutcomes(); err != nil {
		return err
	}
	return r.checkRoles()
}

// remaining lists the rows that count, or returns nil if all do.
func (r *roleReader) remaining() ([]int32, error) {
	treatment, weights := r.cells(roleTreatment), r.cells(roleWeights)
	if treatment == nil && weights == nil {
		return nil, nil
	}
	present := make([]int32, 0, r.block.Rows())
	for i := range r.block.Rows() {
		switch {
		case weights != nil && weights.Values[i] == 0:
		case treatment != nil && treatment.Missing(i):
			r.skipped++
		case weights != nil && !between(weights.Values[i], 0, math.Inf(1)):
			return nil, r.fault(roleWeights, i, "is not a weight; each row needs a number of 0 or more")
		default:
			present = append(present, int32(i))
		}
	}
	if len(present) == r.block.Rows() {
		return nil, nil
	}
	return present, nil
}

func (r *roleReader) readOutcomes() error {
	outcome, flags := r.cells(roleOutcome), r.cells(roleLabeled)
	var read outcomeReader
	if outcome != nil {
		read = r.newOutcomeReader(r.stack.Field(r.layout.want[r.layout.at[roleOutcome]].Column), r.keys, &r.facts)
	}
	for i := range r.y {
		r.y[i] = math.NaN()
		if flags != nil {
			counts, ok := table.Truth(flags.Text(i))
			if !ok && (!flags.Missing(i) || outcome != nil && !outcome.Missing(i)) {
				return r.fault(roleLabeled, i, "is not 0 or 1; --labeled must say of each outcome whether it counts")
			}
			if counts == 0 {
				continue
			}
		}
		if outcome != nil && !outcome.Missing(i) {
			var problem string
			if r.y[i], problem = read.value(outcome, i); problem != "" {
				return r.fault(roleOutcome, i, problem)
			}
		}
		if r.labels != nil {
			if err := r.join(i); err != nil {
				return err
			}
		}
		if y := r.y[i]; !math.IsNaN(y) {
			if r.facts.NotBinary = r.facts.NotBinary || y != 0 && y != 1; y == 1 {
				r.facts.Events++
			}
		} else if flags != nil {
			return r.fault(roleLabeled, i, "says that the row is labeled, but its outcome is missing; give the outcome, or set this to 0")
		}
	}
	return nil
}

// An outcomeReader turns the cells of an outcome into numbers.
type outcomeReader struct {
	positive string // a level's key, or ""
	keys     table.KeyCache
	facts    *OutcomeFacts
}

func (j *Job) newOutcomeReader(field table.Field, keys table.KeyCache, facts *OutcomeFacts) outcomeReader {
	return outcomeReader{levelKeyOf(j.Settings.Positive, field), keys, facts}
}

// levelKeyOf is the key of a level that the user named, perhaps by its label.
func levelKeyOf(name string, field table.Field) string {
	key, found := table.LevelKey(name), math.Inf(1)
	for value, label := range field.ValueLabels {
		if name != "" && table.LevelKey(label) == key && !isNumber(name) {
			found = min(found, value)
		}
	}
	if !math.IsInf(found, 1) {
		return table.FormatNumber(found)
	}
	return key
}

// value reads a cell that is not missing, or says what is wrong with it.
func (o outcomeReader) value(cells *table.Column, i int) (y float64, problem string) {
	word := cells.Word(i)
	switch {
	case word == "" && math.Abs(cells.Values[i]) > largestValue:
		return 0, "is infinite or too large to use; correct it, or name it with --missing"
	case word == "":
		return cells.Values[i], ""
	case o.positive != "" && o.keys.Key(word) == o.positive:
		return 1, ""
	case o.positive != "":
		o.facts.noteOther(word)
		return 0, ""
	}
	y, ok := table.Truth(o.keys.Key(word))
	if !ok {
		return 0, "is not a number; correct it, name it with --missing if it marks a row without a label, " +
			"or name the event of a text outcome with --positive (for another decimal mark, use --decimal)"
	}
	o.facts.TruthWord = word
	return y, ""
}

// largestValue keeps fourth powers finite.
const largestValue = 1e70

func (r *roleReader) checkRoles() error {
	for _, role := range []role{roleStrata, roleCluster, roleFold} {
		cells := r.cells(role)
		for i := 0; cells != nil && i < len(r.y); i++ {
			if cells.Missing(i) {
				return r.fault(role, i, fmt.Sprintf("is missing, but %s needs a value on every row", roleFlags[role]))
			}
		}
	}
	if cells := r.cells(rolePrediction); cells != nil {
		for i, v := range cells.Values {
			if !between(v, -largestValue, largestValue) {
				return r.fault(rolePrediction, i, "is not a number, but --prediction-column needs one on every row; to have gaps filled, pass the column as a covariate")
			}
		}
	}
	if cells := r.cells(roleChance); cells != nil {
		for i, v := range cells.Values {
			if v != 0 && v != 1 && !between(v, 0, 1) {
				return r.fault(roleChance, i, "is not a chance; each row needs a number from 0 to 1")
			}
			if v == 0 && !r.layout.has(roleTreatment) && !math.IsNaN(r.y[i]) {
				return r.fault(roleChance, i, "says that the row had no chance of a label, yet it has one; correct the chance")
			}
		}
	}
	return nil
}

// tooMany is the error for a role column with more levels than it may have.
func (j *Job) tooMany(r role, most int) error {
	name := j.stack.Names[j.layout.want[j.layout.at[r]].Column]
	return fmt.Errorf("column %s has more than %d distinct values, the limit for %s; group its values first", fault.Quote(name), most, roleFlags[r])
}
