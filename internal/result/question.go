package result

// A Question puts what a run estimates into words, so that a report need not know
// the estimands. In its phrases a setting's name in braces, such as {outcome}, stands for its columns.
type Question struct {
	// Title heads the result, as in "Population mean of {outcome}".
	Title string
	// Target follows "We estimated" in the methods paragraph.
	Target string
	// Subject is what the headline gives, as in "the mean of {outcome}".
	Subject string
	// Among names the rows that it is about, unless that is all of them.
	Among string
	Form  Form
	// Headline is the name of the entries that answer the question, where others
	// only support them.
	Headline string
	// Axis names the scale of the answers, and is empty if they have none in common.
	Axis string
	// Event is what the outcome model gives the chance of, unless that is the
	// outcome itself.
	Event string
	// Procedure is a sentence on how the estimates follow from the scores, and
	// Addition names the estimand where the paper does not have it.
	Procedure, Addition string
	// Proportions says that the answers are proportions, or contrasts of them.
	Proportions bool
	// Quantities gives the words for the names of the estimates. {at} in them stands for an entry's At.
	Quantities map[string]string
	// Reading is a sentence on how the question's own columns were read.
	Reading string
	// CombinesOutcomes says that the answers are functions of several outcomes, and not each about one.
	CombinesOutcomes bool
	// ComparesMethods says that the other methods can answer it too. The core sets it.
	ComparesMethods bool
}

// A Form is the way in which an answer is read.
type Form int

// The forms.
const (
	Level        Form = iota // a value of the outcome
	Contrast                 // of an arm with the control, where 0 is no effect
	Coefficients             // of the terms of a model, the intercept first
	Ranking                  // of the groups, the best first
)
