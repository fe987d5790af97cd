package sampling

import (
	"cmp"
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/shell"
	"drss/internal/estimate/dataset"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// checkSteps reports what the filter and the derived columns met, and describes the filter.
func (p *Sampler) checkSteps(d *FitSample) error {
	for _, own := range d.Outcomes {
		if err := p.checkFilter(own); err != nil {
			return err
		}
	}
	warnings, err := p.Steps.Check(d.Sample.Steps)
	d.Warnings = append(d.Warnings, warnings...)
	filter := p.Steps.Describe(d.Sample.Steps)
	if filter != nil && p.isDomain() {
		for _, stratum := range d.Sample.Unfiltered.Census {
			filter.DesignUnits += cmp.Or(int64(len(stratum.Clusters)), stratum.Rows)
		}
	}
	for _, own := range d.Outcomes {
		own.Data.Filter = filter
	}
	return err
}

// outcomeSources names the files' columns that an outcome comes from. It may be only in the label file.
func (p *Sampler) outcomeSources(o dataset.Outcome) []string {
	if o.At == dataset.None {
		return []string{o.Name}
	}
	return p.SourcesAt(p.Layout, o.At)
}

// mostOf is the rule for a partly labeled source of an outcome: most unlabeled rows lack it.
func mostOf(gaps, unlabeled int64) bool { return gaps > 0 && 2*gaps >= unlabeled }

// checkFilter refuses a filter on what only the labeled rows have.
func (p *Sampler) checkFilter(d *FitSample) error {
	counts, sources := d.Sample.Steps.Filter, p.outcomeSources(d.Outcome)
	unlabeled := counts.Gaps
	for cell, rows := range d.Counts {
		unlabeled += rows * int64(1-cell.Labeled)
	}
	mostGaps := unlabeled
	for _, name := range sources { // a test for gaps may have removed the unlabeled rows
		mostGaps = max(mostGaps, counts.GapsIn[name])
	}
	for _, name := range p.Steps.FilterSources() {
		gaps, isSole := counts.GapsIn[name], len(sources) == 1
		switch {
		case !slices.Contains(sources, name), unlabeled == 0 && p.Steps.TestsForGaps(d.Outcome.Name, name):
		case mostOf(gaps, mostGaps), isSole && (gaps > 0 || p.Settings.Labeled != "" && !d.Outcome.Companion):
			return errPartlyLabeled(option.Where, name)
		}
	}
	return nil
}

func errPartlyLabeled(flag option.Name, source string) error {
	return fault.Usage("%s depends on %s, which only the rows with a label have, so it cannot place the others, and the "+
		"labeled rows alone are not the population; use columns that every row has or, for a mean among those with "+
		"some outcome, derive its two sums for drss ratio", flag, fault.Quote(source))
}

// withhold returns the covariates less the default ones that would give away an outcome or the arm: the
// sources of a derived one, and whatever is derived from it or from those.
func (p *Sampler) withhold(d *FitSample) ([]dataset.Covariate, error) {
	var withheld []string
	for _, own := range d.Outcomes {
		if own.Known {
			continue
		}
		sources := p.outcomeSources(own.Outcome)
		partial := slices.DeleteFunc(slices.Clone(sources), func(name string) bool { return !p.isPartlyLabeled(own, name) })
		if err := p.checkDerivedRoles(partial); err != nil {
			return nil, err
		}
		if len(partial) == 0 {
			partial = p.chooseWithheld(own, own.Outcome.Name, sources)
		} else if p.Settings.Treatment != "" {
			p.warnAdjusted(own, sources, partial)
		}
		withheld = append(withheld, partial...)
	}
	if at := p.Layout.At[dataset.RoleTreatment]; at != dataset.None {
		withheld = append(withheld, p.chooseWithheld(d, p.Settings.Treatment, p.SourcesAt(p.Layout, at))...)
	}
	return slices.DeleteFunc(slices.Clone(p.Layout.Covariates), func(c dataset.Covariate) bool {
		return !c.Named && sharesAny(p.SourcesAt(p.Layout, c.At), withheld) != ""
	}), nil
}

// sharesAny returns the first name that is in both lists, or "". A label file's may be typed in another case.
func sharesAny(names, others []string) string {
	for _, name := range names {
		if slices.ContainsFunc(others, func(other string) bool { return strings.EqualFold(name, other) }) {
			return name
		}
	}
	return ""
}

func (p *Sampler) isPartlyLabeled(d *FitSample, source string) bool {
	at, inSample := p.Layout.SourceAt[source]
	if !inSample { // it is the outcome itself, or in the label file
		return d.Data.Labeled < d.Data.Rows
	}
	cells := &d.Sample.Kept.Columns[at]
	var gaps, unlabeled int64
	for i := range d.Len() {
		if d.IsLabeled(i) {
			continue
		}
		unlabeled++
		if cells.Missing(i) || table.IsMissingMark(cells.Word(i)) {
			gaps++
		}
	}
	return mostOf(gaps, unlabeled)
}

// checkDerivedRoles refuses a derived column that every row needs, and that only labeled rows can have.
func (p *Sampler) checkDerivedRoles(partial []string) error {
	check := func(flag option.Name, at int) error {
		for _, member := range p.Stack.Members(p.Layout.Want[at].Column) {
			name := p.Stack.Names[member]
			if source := sharesAny(p.Steps.Sources(name), partial); source != "" && p.Steps.IsDerived(name) {
				return errPartlyLabeled(flag, source)
			}
		}
		return nil
	}
	var err error
	for r, at := range p.Layout.At {
		if role := dataset.Role(r); at != dataset.None && role != dataset.RoleOutcome && role != dataset.RoleLabeled {
			err = cmp.Or(err, check(p.Layout.OptionOf(role), at))
		}
	}
	for _, c := range p.Layout.On {
		err = cmp.Or(err, check(option.On, c.At))
	}
	return err
}

// covariate returns the named one that the models may see, or nil.
func (p *Sampler) covariate(name string) *dataset.Covariate {
	for _, c := range slices.Concat(p.Layout.Covariates, p.Layout.Implied) {
		if p.Stack.Names[c.Column] == name {
			return &c
		}
	}
	return nil
}

// chooseWithheld is for a column whose sources are all as complete as each other. If the user has not
// said which to leave out or to keep, it withholds them all.
func (p *Sampler) chooseWithheld(d *FitSample, derived string, sources []string) []string {
	var absent, byDefault []string
	for _, name := range sources {
		if c := p.covariate(name); c == nil {
			absent = append(absent, name)
		} else if !c.Named {
			byDefault = append(byDefault, name)
		}
	}
	if absent != nil {
		return absent
	}
	adjusts := p.Settings.Treatment != "" || d.Data.Labeled < d.Data.Rows
	if adjusts && len(sources) > 1 && len(byDefault) == len(sources) {
		d.Warn(warning.ColumnDropped, "columns %s were left out of the covariates, because together they give away %s; "+
			"to adjust for one that was known beforehand, name the others in %s", fault.List(sources), fault.Quote(derived),
			option.Exclude)
	}
	return byDefault
}

// warnAdjusted names the sources of an outcome that an effect is adjusted for by default.
func (p *Sampler) warnAdjusted(d *FitSample, sources, withheld []string) {
	for _, name := range sources {
		if c := p.covariate(name); c != nil && !c.Named && !slices.Contains(withheld, name) {
			d.Warn(warning.Leak, "the outcome %s is derived from %s, which is a covariate; if that was measured after the "+
				"treatment began, it hides the effect, so name it in %s; if before, %s %s silences this",
				fault.Quote(d.Outcome.Name), fault.Quote(name), option.Exclude, option.Covariates.Short(), shell.Quote(name+",*"))
		}
	}
}
