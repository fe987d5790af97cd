package sampling

import (
	"drss/internal/models"
	"drss/internal/spec"
	"drss/internal/table"
)

// An Inspector is a sampling design that has checks of its own for the fitting sample.
type Inspector interface {
	// CheckCounts is called once the rows are counted. It accounts for the rows that were skipped.
	CheckCounts(d *FitSample, s *spec.Settings) error
	// ExplainSeparation is the error for a covariate that alone tells which rows are labeled.
	ExplainSeparation(d *FitSample, encoding *table.Encoding, feature models.Feature) error
	// CheckCovariates is called once the covariates are encoded.
	CheckCovariates(d *FitSample)
}
