package spec

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"drss/internal/base/fault"
)

// A Value reads the text of a flag, variable or config key into its field.
type Value struct {
	Arg string // its placeholder in the help; "" for a switch
	// Set is called once for each item. Its error continues the option's name.
	Set     func(item string) error
	Choices []string // for completion
	List    bool     // it may be repeated
	Split   bool     // commas separate items, except within a config's list
	Joined  bool     // a config's list, or a repeated flag, stands for its items with commas between them
}

// Placeholders that also decide how a value is treated.
const (
	ArgColumn  = "COL"
	ArgColumns = "COLS"
	ArgFile    = "FILE"
	ArgDir     = "DIR"
	ArgLearner = "LEARNER"

	ArgExpression = "EXPR"
	ArgDefinition = "NAME=EXPR"
)

// Text takes any text.
func Text(arg string, field *string) Value {
	return Value{Arg: arg, Set: func(item string) error { *field = item; return nil }}
}

// Texts takes a list of texts.
func Texts(arg string, field *[]string) Value {
	return Value{Arg: arg, List: true, Set: func(item string) error { *field = append(*field, item); return nil }}
}

// SplitAtCommas lets one argument hold several items.
func (v Value) SplitAtCommas() Value {
	v.List, v.Split = true, true
	return v
}

// Column takes the name of one column.
func Column(field *string) Value { return Text(ArgColumn, field) }

// Columns takes one column or several, with commas.
func Columns(field *string) Value {
	v := Text(ArgColumn, field)
	v.Joined = true
	return v
}

// Offering adds choices for completion, which are not enforced.
func (v Value) Offering(choices ...string) Value { v.Choices = choices; return v }

// Choice takes one of the choices, in any letter case.
func Choice(field *string, choices []string) Value {
	return Value{Arg: "NAME", Choices: choices, Set: func(item string) error {
		*field = strings.ToLower(item)
		if !slices.Contains(choices, *field) {
			return fmt.Errorf("cannot be %s; %s", fault.Quote(item), fault.Suggest(knownAs(*field, choices), choices))
		}
		return nil
	}}
}

// otherNames gives the choice that a word from another field or tool stands for.
var otherNames = map[string]string{
	"aipw": DRSS, "dml": DRSS, "dr": DRSS, "doubly-robust": DRSS, "ppi": Calibrated, "ppi++": Calibrated, "hajek": IPWPop,
	"naive": LabeledMean, "ato": Overlap, "binomial": Logistic, "logit": Logistic, "gaussian": "linear",
}

func knownAs(word string, choices []string) string {
	if choice := otherNames[word]; slices.Contains(choices, choice) {
		return choice
	}
	return word
}

// Toggle is a switch.
func Toggle(field *bool) Value {
	return Value{Set: func(item string) error {
		word := strings.ToLower(item)
		*field = slices.Contains([]string{"true", "yes", "on", "1"}, word)
		if !*field && !slices.Contains([]string{"false", "no", "off", "0"}, word) {
			return MustBe("true or false", item)
		}
		return nil
	}}
}

// MustBe is the error for an item outside its range.
func MustBe(what, item string) error {
	return fmt.Errorf("must be %s, not %s", what, fault.Quote(item))
}

// ParseCount reads a whole number within bounds. It also reads 1e5 and 5.0, as R and Python write whole numbers.
func ParseCount(item string, least, most int) (int, error) {
	n, err := strconv.ParseFloat(item, 64)
	// 20.000 is twenty thousand in much of the world.
	if err != nil || n != math.Trunc(n) || n < float64(least) || strings.HasSuffix(item, ".000") {
		return 0, MustBe(fmt.Sprintf("a whole number of at least %d", least), item)
	}
	if n > float64(most) {
		return 0, MustBe(fmt.Sprintf("at most %d", most), item)
	}
	return int(n), nil
}

// Count takes a whole number within bounds.
func Count(field *int, least, most int) Value {
	return Value{Arg: "N", Set: func(item string) (err error) {
		*field, err = ParseCount(item, least, most)
		return err
	}}
}

// OptionalCount takes a whole number from 0, and leaves its field nil unless one is given.
func OptionalCount(field **int, most int) Value {
	return Value{Arg: "N", Set: func(item string) error {
		n, err := ParseCount(item, 0, most)
		*field = &n
		return err
	}}
}

func countOr(word string, field *string) Value {
	return Value{Arg: "N|" + word, Choices: []string{word}, Set: func(item string) error {
		*field = strings.ToLower(item)
		if *field == word {
			return nil
		}
		n, err := ParseCount(item, 1, math.MaxInt32)
		*field = strconv.Itoa(n)
		if err != nil {
			return MustBe("a number of rows, or "+word, item)
		}
		return nil
	}}
}

func seed(field *uint64) Value {
	return Value{Arg: "N", Set: func(item string) (err error) {
		if *field, err = strconv.ParseUint(item, 10, 64); err == nil {
			return nil
		}
		n, err := ParseCount(item, 0, math.MaxInt32)
		*field = uint64(n)
		return err
	}}
}

// Number takes the finite numbers that ok allows, which what describes.
func Number(what string, ok func(float64) bool, set func(float64)) Value {
	return Value{Arg: "X", Set: func(item string) error {
		x, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
		if err != nil || math.IsInf(x, 0) || !ok(x) {
			return MustBe(what, item)
		}
		set(x)
		return nil
	}}
}

// Proportion takes a number between 0 and 1.
func Proportion(example string, set func(float64)) Value {
	return Number("between 0 and 1, such as "+example, func(x float64) bool { return x > 0 && x < 1 }, set)
}
