package estimate_test

import (
	"drss/internal/spec"
)

type (
	settings = spec.Settings
	own      = spec.Own
)

const (
	mean     = "mean"
	ate      = "ate"
	quantile = "quantile"
	regress  = "regress"
	plan     = "plan"
	ratio    = "ratio"
	rank     = "rank"
	metrics  = "metrics"
)
