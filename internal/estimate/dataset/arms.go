package dataset

import (
	"cmp"
	"fmt"
	"slices"

	"drss/internal/base/fault"
	"drss/internal/base/text"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// Arms orders the treatment's levels: the headline's arm first, the control last.
// Without a treatment there is one arm, with no name.
func (t *Table) Arms(names map[string]string) (Levels, error) {
	if !t.Layout.Has(RoleTreatment) {
		return Levels{Keys: []string{""}, Names: []string{""}}, nil
	}
	arms := t.SortedLevels(RoleTreatment, names)
	column, values := fault.Quote(t.Settings.Treatment), fault.List(arms.Names)
	if len(arms.Keys) < 2 {
		return arms, fmt.Errorf("the treatment column %s has no value but %s; an effect needs rows in two arms", column,
			cmp.Or(values, "gaps"))
	}
	find := func(flag option.Name, name string) (string, error) {
		key := t.fieldOf(RoleTreatment).KeyOf(name)
		if name != "" && !slices.Contains(arms.Keys, key) {
			return "", fault.Usage("%s %s is not a value of column %s, whose values are %s", flag, fault.Quote(name),
				column, values)
		}
		return key, nil
	}
	treated, err := find(option.Treated, t.Settings.Treated)
	if err != nil {
		return arms, err
	}
	control, err := find(option.Control, t.Settings.Control)
	switch {
	case err != nil:
		return arms, err
	case treated != "" && treated == control:
		return arms, fault.Usage("%s and %s name the same arm", option.Treated, option.Control)
	case len(arms.Keys) > 2 && control == "":
		return arms, fault.Usage("the treatment column %s has %d values (%s); name the one that the others are "+
			"compared with by %s, or a code for a gap by %s", column, len(arms.Keys), values, option.Control,
			option.MissingIn)
	case treated == "" && control == "" && !table.AreTruths(arms.Keys):
		return arms, fault.Usage("the treatment column %s has the values %s; say which is the treatment with %s",
			column, values, option.Treated)
	case treated == "" && control == "":
		treated = arms.Keys[1]
	}
	if control != "" {
		arms.move(slices.Index(arms.Keys, control), len(arms.Keys)-1)
	}
	if treated != "" {
		arms.move(slices.Index(arms.Keys, treated), 0)
	}
	return arms, nil
}

// CheckArms refuses what the arms' sizes or their number cannot support.
func (t *Table) CheckArms(outcome string, arms []result.Count) error {
	s, incomplete := t.Settings, false
	for _, arm := range arms {
		incomplete = incomplete || arm.Labeled < arm.Rows
		if arm.Labeled >= spec.MinLabels {
			continue
		}
		where := ""
		if len(arms) > 1 {
			where = fmt.Sprintf(" with %s = %s", fault.Quote(s.Treatment), fault.Quote(arm.Name))
		}
		return fmt.Errorf("only %d of the %s%s have a value of %s; an estimate needs at least %d",
			arm.Labeled, text.Count(arm.Rows, "row"), where, fault.Quote(outcome), spec.MinLabels)
	}
	var r spec.Rules
	twoOnly := func(given bool, what string) {
		r.Refuse(given && len(arms) > 2, "%s needs two arms, but column %s has %d", what, fault.Quote(s.Treatment),
			len(arms))
	}
	twoOnly(s.Estimand != "" && s.Estimand != spec.ATE, option.Estimand.String()+" "+s.Estimand)
	twoOnly(s.PropensityColumn != "", option.PropensityColumn.String())
	twoOnly(s.Interval == spec.Adjusted, option.Interval.String()+" adjusted")
	twoOnly(s.Sensitivity, option.Sensitivity.String())
	r.Refuse(t.Design.Traits().ShrinksLabeling && s.Interval != spec.Guarded && (incomplete || len(arms) > 1),
		"%s needs %s guarded where rows lack a label, or there are arms", option.FPC, option.Interval)
	r.Refuse(s.Interval == spec.Adjusted && len(arms) > 1 && incomplete,
		"%s adjusted has no term for an effect whose outcomes are partly missing; use the default interval",
		option.Interval)
	return r.Err
}

// InArm ends a phrase with the arm's name, if there are arms.
func (c *Coding) InArm(arm int) string {
	if len(c.Arms.Names) < 2 {
		return ""
	}
	return " in arm " + fault.Quote(c.Arms.Names[arm])
}
