package sampling

import (
	"regexp"

	"drss/internal/base/fault"
	"drss/internal/base/shell"
	"drss/internal/estimate/dataset"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

var weightName = regexp.MustCompile(
	`(?i)weight|wgt|wght|gewicht|poids|peso|pond|waga|^wt|wt\d*$|[_.]wt?([_.]|$)|^(w|d|pw|dw|sw)\d*$|factor`)

// warnSurvey points to the right flags where a table looks like a survey, and has none of them.
func (p *Sampler) warnSurvey(d *FitSample) {
	s := &p.Settings
	if s.Strata != "" && s.DesignStrata == "" && s.Treatment == "" && d.Data.Labeled == d.Data.Rows {
		d.Warn(warning.SurveyDesign, "every row has a label, so %s %s changes nothing; if it names the strata in which "+
			"the rows were sampled, use %s, which the standard error then allows for",
			option.Strata, fault.Quote(s.Strata), option.DesignStrata)
	}
	full, bare := -1, -1
	for part, labels := range d.Sample.PartLabels {
		if rows := d.Sample.PartRows[part]; labels == 0 && rows > 0 {
			bare = part
		} else if labels == rows {
			full = part
		} else {
			return
		}
	}
	if p.SeparateSamples() || full < 0 || bare < 0 {
		return
	}
	for column, name := range p.Stack.Names {
		// A person's weight would be in both files.
		own := !p.Stack.Has(full, column) && weightName.MatchString(name)
		if p.Stack.Has(bare, column) && (own || p.Layout.Plays(column, dataset.RoleWeights)) {
			d.Warn(warning.SurveyDesign, "every row of %s has a label, and none of %s, whose column %s looks like a "+
				"sampling weight; the files were taken as two parts of one population; if the second is a sample of the "+
				"whole population, the estimate is wrong, so name it with %s, and add %s %s",
				p.Stack.Parts[full].Name(), p.Stack.Parts[bare].Name(), fault.Quote(name), option.Reference, option.Weights,
				shell.Quote(name))
			return
		}
	}
}
