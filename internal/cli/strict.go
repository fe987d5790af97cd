package cli

import (
	"slices"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/spec"
	"drss/internal/spec/option"
	"drss/internal/warning"
)

// warningCodes takes a list of them.
func warningCodes(field *[]warning.Code) spec.Value {
	value := spec.Value{Arg: "CODES", Set: func(item string) error {
		*field = append(*field, warning.Code(strings.ToLower(strings.TrimSpace(item))))
		return nil
	}}
	return value.SplitAtCommas().Offering(knownCodes()...)
}

func knownCodes() (codes []string) {
	for _, code := range warning.Codes() {
		codes = append(codes, string(code))
	}
	return codes
}

// noteUnknownCodes names each allowed code that no warning has. That is no error: it lets nothing pass,
// and a script may be meant for another release too.
func (a *app) noteUnknownCodes(o *options) {
	for _, code := range o.allowed {
		if !slices.Contains(warning.Codes(), code) {
			a.say("drss: %s %s is not the code of a warning; %s", option.Allow, fault.Quote(string(code)),
				fault.Suggest(string(code), knownCodes()))
		}
	}
}

// failsStrict reports whether --strict is set, and one of the warnings is neither harmless nor allowed.
func (o *options) failsStrict(warnings []warning.Warning) bool {
	return o.strict && slices.ContainsFunc(warnings, func(w warning.Warning) bool {
		return !w.Harmless && !slices.Contains(o.allowed, w.Code)
	})
}
