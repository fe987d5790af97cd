// Package warning declares every warning. docs/warnings.md says when each is
// given, and what to do.
package warning

import (
	"fmt"
	"slices"
)

// A Code names a kind of warning. Scripts depend on its spelling.
type Code string

// A Warning says what was seen, with counts, and what to do about it.
type Warning struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
	// Harmless says that it cannot bear on the answer, so that a strict run passes.
	Harmless bool `json:"-"`
}

// New returns a warning of this kind.
func (c Code) New(format string, args ...any) Warning {
	return Warning{Code: c, Message: fmt.Sprintf(format, args...)}
}

// In reports whether a list has a warning of this kind.
func (c Code) In(list []Warning) bool {
	return slices.ContainsFunc(list, func(w Warning) bool { return w.Code == c })
}

var declared []Code

func declare(code Code) Code {
	declared = append(declared, code)
	return code
}

// Codes lists every kind of warning.
func Codes() []Code { return slices.Clone(declared) }

// Warnings about the estimate.
var (
	FewLabels        = declare("few_labels")
	PoorOverlap      = declare("poor_overlap")
	Extrapolation    = declare("extrapolation")
	Imbalance        = declare("imbalance")
	ModelBias        = declare("model_bias")
	NoEvents         = declare("no_events")
	FewClusters      = declare("few_clusters")
	ChanceMismatch   = declare("chance_mismatch")
	Clipped          = declare("clipped")
	NotConverged     = declare("not_converged")
	Leak             = declare("leak")
	UnadjustedColumn = declare("unadjusted_column")
	UnstableRatio    = declare("unstable_ratio")
	PairedArms       = declare("paired_arms")
	UnequalItems     = declare("unequal_items")
	SurveyDesign     = declare("survey_design")
	FailedDraws      = declare("failed_draws")
)

// Warnings about the columns.
var (
	ColumnDropped     = declare("column_dropped")
	MissingCovariates = declare("missing_covariates")
	PartlyMeasured    = declare("partly_measured")
	SuspiciousValue   = declare("suspicious_value")
	RepeatedIDs       = declare("repeated_ids")
	RepeatedItems     = declare("repeated_items")
	SkippedPicks      = declare("skipped_picks")
	UnusedScore       = declare("unused_score")
	DuplicateLabels   = declare("duplicate_labels")
	UnmatchedLabels   = declare("unmatched_labels")
	UnknownLevel      = declare("unknown_level")
)

// Warnings about the file.
var (
	RowsSkipped     = declare("rows_skipped")
	HeaderAssumed   = declare("header_assumed")
	EncodingAssumed = declare("encoding_assumed")
	FilesDiffer     = declare("files_differ")
	MergedCells     = declare("merged_cells")
)
