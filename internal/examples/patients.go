package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"drss/internal/models"
)

// patients get a drug that helps, but more often when they are sicker. Each has
// both potential outcomes, of which the table shows one.
func patients(random *rand.Rand) example {
	const rows, hospitals = 10_000, 60
	// Hospitals differ in their stays but not in their use of the drug, so they
	// make rows dependent without confounding.
	habits := make([]float64, hospitals)
	for i := range habits {
		habits[i] = 0.6 * random.NormFloat64()
	}

	csv := []byte("patient,hospital,age,sex,severity,diabetes,drug,days,readmitted\n")
	var onDays, onReadmission float64
	for row := range rows {
		hospital, sex := random.IntN(hospitals), []string{"female", "male"}[random.IntN(2)]
		age := math.Round(max(18, min(99, 64+13*random.NormFloat64())))
		decades := (age - 64) / 10
		diabetes := flip(random, models.Logistic(-1.2+0.3*decades))
		severity := math.Round(max(0, 20+1.5*decades+2*diabetes+5*random.NormFloat64()))
		sickness := (severity - 20) / 5
		drug := int(flip(random, models.Logistic(-3.7+0.7*sickness+0.3*diabetes)))

		noise, luck := 1.5*random.NormFloat64(), random.Float64()
		var days, readmitted [2]float64
		for given, dose := range []float64{0, 1} {
			days[given] = math.Round(max(1, 11+2.4*sickness+0.4*decades+diabetes+habits[hospital]-1.2*dose+noise))
			if luck < models.Logistic(-1.3+1.1*sickness+0.5*diabetes+0.2*habits[hospital]-0.55*dose) {
				readmitted[given] = 1
			}
		}
		onDays, onReadmission = onDays+days[1]-days[0], onReadmission+readmitted[1]-readmitted[0]
		csv = fmt.Appendf(csv, "P%05d,H%02d,%.0f,%s,%.0f,%.0f,%d,%.0f,%.0f\n",
			row+1, hospital+1, age, sex, severity, diabetes, drug, days[drug], readmitted[drug])
	}
	return example{"patients.csv", csv, []truth{{"effect on days", onDays / rows}, {"effect on readmitted", onReadmission / rows}}}
}
