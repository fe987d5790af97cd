package main

import (
	"fmt"
	"slices"

	"drss/internal/simulate"
)

// overlapCodes are the warnings that say that an interval may miss.
var overlapCodes = []string{"few_labels", "poor_overlap", "extrapolation", "model_bias"}

func warned(a simulate.Answer) bool {
	return slices.ContainsFunc(a.Warnings, func(code string) bool { return slices.Contains(overlapCodes, code) })
}

func figure(format string, v *float64, unit float64) string {
	if v == nil {
		return ""
	}
	return fmt.Sprintf(format, *v/unit)
}

func (r measured) label() string {
	return fmt.Sprintf("`%s` | %d × %d | %g%%", r.setting, r.design.N, r.design.P, 100*r.design.Rate)
}

func printScores(results []measured) {
	fmt.Println("| Setting | N × p | Labeled | Draws | Paper | Oracle RMSE | RMSE | Coverage | Length ÷ RMSE |")
	fmt.Println("| --- | --- | --- | --- | --- | --- | --- | --- | --- |")
	for _, r := range results {
		s, unit := simulate.Summarise("", r.answers, r.truth), 1.0
		if s.RMSE == nil {
			continue
		}
		if r.real != nil {
			unit = r.real.unit
		}
		fmt.Printf("| %s | %d | %s | %s | %s ± %s | %s | %s |\n", r.label(), len(r.answers)-s.Failures, r.paper,
			figure("%.3f", simulate.Summarise("", r.oracle, r.truth).RMSE, unit), figure("%.3f", s.RMSE, unit), figure("%.3f", s.RMSEError, unit),
			figure("%.3f", s.Coverage, 1), figure("%.1f", s.Length, *s.RMSE))
	}
}

func printWarnings(results []measured) {
	fmt.Println("\n| Setting | N × p | Labeled | Refused | `few_labels` | `poor_overlap` | `extrapolation` | `model_bias` | Any other | Coverage if warned | Coverage if not |")
	fmt.Println("| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |")
	for _, r := range results {
		s := simulate.Summarise("", r.answers, r.truth)
		if s.RMSE == nil {
			continue
		}
		fmt.Printf("| %s | %d |", r.label(), s.Failures)
		for _, code := range overlapCodes {
			fmt.Printf(" %.0f%% |", 100*float64(s.Warned[code])/float64(len(r.answers)-s.Failures))
		}
		others := slices.DeleteFunc(slices.Clone(r.answers), func(a simulate.Answer) bool {
			return !slices.ContainsFunc(a.Warnings, func(code string) bool { return !slices.Contains(overlapCodes, code) })
		})
		fmt.Printf(" %.0f%% |", 100*float64(len(others))/float64(len(r.answers)-s.Failures))
		for _, wanted := range []bool{true, false} {
			const fewest = 30 // draws that make a coverage worth showing
			some := slices.DeleteFunc(slices.Clone(r.answers), func(a simulate.Answer) bool { return a.Failure != "" || warned(a) != wanted })
			if len(some) < fewest {
				some = nil
			}
			fmt.Printf(" %s |", figure("%.2f", simulate.Summarise("", some, r.truth).Coverage, 1))
		}
		fmt.Println()
	}
}
