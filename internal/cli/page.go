package cli

import (
	"slices"

	"drss/internal/estimate/estimand/list"
	"drss/internal/report/page"
	"drss/internal/result"
	"drss/internal/spec"
)

// compareForPage has a run compute the other methods, which the page
// shows. They change no other number.
func (o *options) compareForPage(command string) {
	question, err := list.Find(command)
	if err == nil && (o.page != "" || o.forReport) && !o.settings.Compare && question.ComparesMethods() {
		o.settings.Compare, o.comparesForPage = true, true
	}
}

// writePage fills the file of --report, and then takes out of the result what
// was computed only for that.
func (out *outlet) writePage(res *result.Result) error {
	if out.comparesForPage {
		res.Settings.Compare = false
		defer func() {
			res.Comparisons = slices.DeleteFunc(res.Comparisons, func(e result.Estimate) bool { return e.Method != spec.LabeledMean })
		}()
	}
	if out.pageFile == nil {
		return nil
	}
	return page.Write(out.pageFile, res, out.inputs...)
}
