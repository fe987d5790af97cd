package dataset

import (
	"math"

	"drss/internal/estimate/dataset/label"
	"drss/internal/warning"
)

func (t *Table) labelJoin() label.Join {
	j := label.Join{Name: t.Settings.Labels, Stack: t.labelStack, ID: t.Settings.ID}
	for k, o := range t.Layout.Outcomes {
		j.Outcomes = append(j.Outcomes, label.Outcome{
			Name: o.Name, Meaning: t.meaningOf(k), InTable: o.At != None, Field: t.outcomeField(k),
			Sources: t.Steps.Joined(o.Name),
		})
	}
	return j
}

// LabelForm is label.AsCodes without a file of labels.
func (t *Table) LabelForm() label.Form {
	if t.labels == nil {
		return label.AsCodes
	}
	return t.labels.Form
}

// MatchLabels lists the label file's keys that the last block has, once for each row.
func (r *Reader) MatchLabels() (matches []int32) {
	for _, id := range r.Cells(RoleID).Words {
		if at, found := r.labels.Match(id); found {
			matches = append(matches, at)
		}
	}
	return matches
}

// join gives row i its outcome k from the label file, if that has one.
func (r *Reader) join(k, i int) error {
	if !r.labels.Gives(k) && !r.labels.CountsMatches(k) {
		return nil
	}
	at, found := r.labels.Match(r.Cells(RoleID).Word(i))
	if !found {
		return nil
	}
	if r.labels.CountsMatches(k) {
		r.Matches = append(r.Matches, at)
	}
	joined := r.labels.Value(k, at)
	if math.IsNaN(joined) {
		return nil
	}
	if own := r.Y[k][i]; !math.IsNaN(own) && own != joined {
		return r.faultAt(r.Layout.Outcomes[k].At, i,
			"differs from this row's outcome in "+r.Settings.Labels+"; keep one of the two")
	}
	r.Y[k][i] = joined
	return nil
}

// ThinMatches is label.File.Thin, if there is a file of labels.
func (t *Table) ThinMatches(matches []int32) []int32 {
	if t.labels == nil {
		return matches
	}
	return t.labels.Thin(matches)
}

// CheckJoin is label.File.Check, if there is a file of labels.
func (t *Table) CheckJoin(matches []int32, matched []bool, facts []label.Facts) ([]warning.Warning, error) {
	if t.labels == nil {
		return nil, nil
	}
	return t.labels.Check(matches, matched, facts, t.Settings.Cluster != "")
}
