package estimate

import "drss/internal/models/auto"

var Debug []float64
var Thin float64

func knob(name string, v float64) float64 { return auto.Knob(name, v) }
