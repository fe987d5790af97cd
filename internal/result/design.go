package result

// A Design puts a sampling design into words, so that a report need not know the designs. An empty
// phrase leaves the words for a table in which some rows are labeled.
type Design struct {
	// Labeled is the noun for a row with an outcome, as in "labeled row".
	Labeled string
	// Selection is what a propensity is the probability of, as in "a label".
	Selection string
	// Others names the rows that the labeled ones are compared with.
	Others string
	// Population begins the sentence that gives the answer.
	Population string
	// Rows counts the rows in a phrase, and Data in a sentence.
	Rows, Data string
	// Weighted names what the sampling weights are of.
	Weighted string
	// Estimator follows the name of a doubly robust estimator in the methods paragraph.
	Estimator string
	// Assumption is one that the design adds, and Addition names the design where the paper lacks it.
	Assumption, Addition string
	// MoreLabels and OverlapRemedy end the warnings of too few labels and of poor overlap.
	MoreLabels, OverlapRemedy string
}
