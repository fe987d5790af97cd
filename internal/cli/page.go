package cli

import (
	"slices"

	"drss/internal/estimate"
	"drss/internal/report/page"
)

// compareForPage has a local run compute the other methods, which the page
// shows. They change no other number.
func (o *options) compareForPage(command string) {
	if o.page != "" && !o.settings.Compare && (command == estimate.CommandMean || command == estimate.CommandATE) {
		o.settings.Compare, o.comparesForPage = true, true
	}
}

// writePage fills the file of --report, and then takes out of the result what
// was computed only for that.
func (out *outlet) writePage(result *estimate.Result) error {
	if out.pageFile == nil {
		return nil
	}
	if out.comparesForPage {
		result.Settings.Compare = false
		defer func() {
			result.Comparisons = slices.DeleteFunc(result.Comparisons, func(e estimate.Estimate) bool { return e.Method != estimate.LabeledMean })
		}()
	}
	return page.Write(out.pageFile, result, out.inputs...)
}
