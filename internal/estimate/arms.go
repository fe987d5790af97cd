package estimate

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"drss/internal/fault"
	"drss/internal/table"
)

// Levels lists the values of a role column, in the order of their codes.
type Levels struct{ Keys, Names []string }

// missingLevel names the level of rows that have no value.
const missingLevel = "(missing)"

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

// compareKeys sorts numbers by value, then words, and a gap last.
func compareKeys(a, b string) int {
	rank := func(key string) (int, float64) {
		if v, err := strconv.ParseFloat(key, 64); err == nil {
			return 0, v
		} else if key == "" {
			return 2, 0
		}
		return 1, 0
	}
	rankA, valueA := rank(a)
	rankB, valueB := rank(b)
	return cmp.Or(cmp.Compare(rankA, rankB), cmp.Compare(valueA, valueB), cmp.Compare(a, b))
}

func (j *Job) fieldOf(r role) table.Field {
	if !j.layout.has(r) {
		return table.Field{}
	}
	return j.stack.Field(j.layout.want[j.layout.at[r]].Column)
}

// sortedLevels orders the levels of a role, and names them by their value
// labels where the file has those.
func (j *Job) sortedLevels(r role, names map[string]string) Levels {
	levels := Levels{Keys: slices.SortedFunc(maps.Keys(names), compareKeys)}
	labels := j.fieldOf(r).ValueLabels
	for _, key := range levels.Keys {
		name := cmp.Or(table.IDKey(names[key]), missingLevel)
		if v, err := strconv.ParseFloat(key, 64); err == nil && labels[v] != "" {
			name = labels[v]
		}
		levels.Names = append(levels.Names, name)
	}
	return levels
}

func (l Levels) codes() map[string]int32 {
	codes := make(map[string]int32, len(l.Keys))
	for code, key := range l.Keys {
		codes[key] = int32(code)
	}
	return codes
}

// move puts the level at from in place to.
func (l *Levels) move(from, to int) {
	key, name := l.Keys[from], l.Names[from]
	l.Keys = slices.Insert(slices.Delete(l.Keys, from, from+1), to, key)
	l.Names = slices.Insert(slices.Delete(l.Names, from, from+1), to, name)
}

// arms orders the treatment's levels: the headline's arm first, the control last.
// Without a treatment there is one arm, with no name.
func (j *Job) arms(s *Sample) (Levels, error) {
	if !j.layout.has(roleTreatment) {
		return Levels{Keys: []string{""}, Names: []string{""}}, nil
	}
	arms := j.sortedLevels(roleTreatment, s.Arms)
	column, values := fault.Quote(j.Settings.Treatment), fault.List(arms.Names)
	if len(arms.Keys) < 2 {
		return arms, fmt.Errorf("the treatment column %s has no value but %s; an effect needs rows in two arms", column, cmp.Or(values, "gaps"))
	}
	find := func(flag, name string) (string, error) {
		key := levelKeyOf(name, j.fieldOf(roleTreatment))
		if name != "" && !slices.Contains(arms.Keys, key) {
			return "", fault.Usage("%s %s is not a value of column %s, whose values are %s", flag, fault.Quote(name), column, values)
		}
		return key, nil
	}
	treated, err := find("--treated", j.Settings.Treated)
	if err != nil {
		return arms, err
	}
	control, err := find("--control", j.Settings.Control)
	switch {
	case err != nil:
		return arms, err
	case treated != "" && treated == control:
		return arms, fault.Usage("--treated and --control name the same arm")
	case len(arms.Keys) > 2 && control == "":
		return arms, fault.Usage("the treatment column %s has %d values (%s); name the one that the others are compared with by --control, or a code for a gap by --missing", column, len(arms.Keys), values)
	case treated == "" && control == "" && !slices.Equal(arms.Keys, []string{"0", "1"}):
		return arms, fault.Usage("the treatment column %s has the values %s; say which is the treatment with --treated", column, values)
	case treated == "" && control == "":
		treated = "1"
	}
	if control != "" {
		arms.move(slices.Index(arms.Keys, control), len(arms.Keys)-1)
	}
	if treated != "" {
		arms.move(slices.Index(arms.Keys, treated), 0)
	}
	return arms, nil
}

// checkArms refuses what the arms' sizes or their number cannot support.
func (j *Job) checkArms(arms []Count) error {
	s, incomplete := j.Settings, false
	for _, arm := range arms {
		incomplete = incomplete || arm.Labeled < arm.Rows
		if arm.Labeled >= FewestLabels {
			continue
		}
		where := ""
		if len(arms) > 1 {
			where = fmt.Sprintf(" with %s = %s", fault.Quote(s.Treatment), fault.Quote(arm.Name))
		}
		return fmt.Errorf("only %d of the %s%s have a value of %s; an estimate needs at least %d",
			arm.Labeled, count(arm.Rows, "row"), where, fault.Quote(s.Outcome), FewestLabels)
	}
	twoOnly := func(given bool, flag string) rule {
		return rule{given && len(arms) > 2, fmt.Sprintf("%s needs two arms, but column %s has %d", flag, fault.Quote(s.Treatment), len(arms))}
	}
	for _, r := range []rule{
		twoOnly(s.Estimand == ATT || s.Estimand == ATC, "--estimand "+s.Estimand),
		twoOnly(s.PropensityColumn != "", "--propensity-column"),
		twoOnly(s.Interval == Adjusted, "--interval adjusted"),
		twoOnly(s.Sensitivity, "--sensitivity"),
		twoOnly(j.Command == CommandRegress, "drss regress"),
		{s.Interval == Adjusted && len(arms) > 1 && incomplete, "--interval adjusted has no term for an effect whose outcomes are partly missing; use the default interval"},
	} {
		if r.broken {
			return fault.Usage("%s", r.message)
		}
	}
	return nil
}
