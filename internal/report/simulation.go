package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"drss/internal/base/text"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// WriteSimulation writes how the estimators did. Only JSON includes the warnings.
func WriteSimulation(w io.Writer, style Style, r *result.Simulation) error {
	flat := Grid{Header: []string{"setting", "n", "p", "rate", "reps", "estimand", "truth", "estimator"}}
	for _, name := range result.FigureNames {
		flat.Header = append(flat.Header, name, name+"_mc_error")
	}
	flat.Header = append(flat.Header, "failures")
	header := []string{"Estimator", "Bias", "RMSE", "Length", "Coverage", "ESD", "ASD", "Failures"}
	values, errors := Grid{Header: header}, Grid{Title: "Monte Carlo errors", Header: header[:len(header)-1]}
	for _, s := range r.Results {
		name := Text(s.Estimator)
		row := []Cell{Text(r.Setting), Count(r.N), Count(r.P), number(r.Rate), Count(r.Reps), Text(r.Estimand), number(r.Truth), name}
		valueRow, errorRow := []Cell{name}, []Cell{name}
		for k, f := range s.Figures() {
			row = append(row, optional(f.Value), optional(f.Error))
			if result.FigureNames[k] == "coverage" && f.Value != nil && f.Error != nil {
				valueRow, errorRow = append(valueRow, figure(toPlace(*f.Value, -3))), append(errorRow, figure(toPlace(*f.Error, -3)))
				continue
			}
			valueRow, errorRow = append(valueRow, rounded(f.Value, f.Error)), append(errorRow, rounded(f.Error, f.Error))
		}
		flat.add(append(row, Count(s.Failures))...)
		values.add(append(valueRow, Count(s.Failures))...)
		errors.add(errorRow...)
	}
	title := heading(fmt.Sprintf("Simulation of %s: the true %s is %s", r.Setting, strings.ToLower(truthWords[r.Estimand]), significant(r.Truth, 6)))
	blocks := document{title, append(simulationFacts(r), stepFacts(r.Filter, r.Settings.Derive)...), values}
	if r.Reps > 1 {
		blocks = append(blocks, errors)
	}
	legend := paragraph("ESD is the standard deviation of the estimates, and ASD their mean standard error.")
	return view{r, flat, append(blocks, legend)}.write(w, style)
}

func rounded(value, mcError *float64) Cell {
	if value == nil || mcError == nil {
		return optional(value)
	}
	return figure(Round(*value, *mcError))
}

func simulationFacts(r *result.Simulation) facts {
	s, chosen := r.Settings, "labeled"
	if s.Estimand != "" {
		chosen = "treated"
	}
	list := facts{
		{"Draws", fmt.Sprintf("%s, each of %s rows and %s covariates, with %s %s",
			text.Thousands(int64(r.Reps)), text.Thousands(r.N), text.Thousands(int64(r.P)), significant(100*r.Rate, 4)+"%", chosen)},
		{"Models", fmt.Sprintf("outcome %s, propensity %s", s.OutcomeModel, s.PropensityModel)},
		{"Interval", significant(100*s.Level, 6) + "%, " + s.Interval},
	}
	if s.From != "" && len(s.Bias) == 0 {
		list = append(list, [2]string{"Labels", "at random, since there is no " + option.Bias.String()})
	} else if s.From != "" {
		list = append(list, [2]string{"Labels", "biased by " + strings.Join(s.Bias, ", ")})
	}
	var warned []string
	for _, code := range slices.Sorted(maps.Keys(r.Results[0].Warned)) {
		warned = append(warned, fmt.Sprintf("%s in %s", code, text.Thousands(int64(r.Results[0].Warned[code]))))
	}
	if len(warned) > 0 {
		list = append(list, [2]string{"Warned draws", strings.Join(warned, ", ")})
	}
	return list
}

// truthWords names what a simulation estimates.
var truthWords = map[string]string{
	"mean": "Mean", spec.ATE: "Average effect", spec.ATT: "Effect on the treated", spec.ATC: "Effect on the controls",
	spec.Overlap: "Effect in the overlap",
}
