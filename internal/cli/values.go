package cli

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"drss/internal/fault"
)

// A value reads the text of a flag, variable or config key into its field.
type value struct {
	arg string // its placeholder in the help; "" for a switch
	// set is called once for each item. Its error continues the option's name.
	set     func(item string) error
	choices []string // for completion
	list    bool     // it may be repeated
	split   bool     // commas separate items, except within a config's list
}

// Placeholders that also decide how a value is treated.
const (
	argColumn  = "COL"
	argFile    = "FILE"
	argDir     = "DIR"
	argLearner = "LEARNER"
)

func text(arg string, field *string) value {
	return value{arg: arg, set: func(item string) error { *field = item; return nil }}
}

func texts(arg string, field *[]string) value {
	return value{arg: arg, list: true, set: func(item string) error { *field = append(*field, item); return nil }}
}

func (v value) splitAtCommas() value { v.list, v.split = true, true; return v }

func (v value) offering(choices ...string) value { v.choices = choices; return v }

func choice(field *string, choices []string) value {
	return value{arg: "NAME", choices: choices, set: func(item string) error {
		if *field = strings.ToLower(item); !slices.Contains(choices, *field) {
			return fmt.Errorf("cannot be %s; %s", fault.Quote(item), fault.Suggest(item, choices))
		}
		return nil
	}}
}

func toggle(field *bool) value {
	return value{set: func(item string) error {
		word := strings.ToLower(item)
		*field = slices.Contains([]string{"true", "yes", "on", "1"}, word)
		if !*field && !slices.Contains([]string{"false", "no", "off", "0"}, word) {
			return mustBe("true or false", item)
		}
		return nil
	}}
}

func mustBe(what, item string) error {
	return fmt.Errorf("must be %s, not %s", what, fault.Quote(item))
}

// parseCount also reads 1e5 and 5.0, as R and Python write whole numbers.
func parseCount(item string, least, most int) (int, error) {
	n, err := strconv.ParseFloat(item, 64)
	// 20.000 is twenty thousand in much of the world.
	if err != nil || n != math.Trunc(n) || n < float64(least) || strings.HasSuffix(item, ".000") {
		return 0, mustBe(fmt.Sprintf("a whole number of at least %d", least), item)
	}
	if n > float64(most) {
		return 0, mustBe(fmt.Sprintf("at most %d", most), item)
	}
	return int(n), nil
}

func count(field *int, least, most int) value {
	return value{arg: "N", set: func(item string) (err error) { *field, err = parseCount(item, least, most); return err }}
}

func optionalCount(field **int) value {
	return value{arg: "N", set: func(item string) error {
		n, err := parseCount(item, 0, math.MaxInt32)
		*field = &n
		return err
	}}
}

func countOr(word string, field *string) value {
	return value{arg: "N|" + word, choices: []string{word}, set: func(item string) error {
		if *field = strings.ToLower(item); *field == word {
			return nil
		}
		n, err := parseCount(item, 1, math.MaxInt32)
		if *field = strconv.Itoa(n); err != nil {
			return mustBe("a number of rows, or "+word, item)
		}
		return nil
	}}
}

func seed(field *uint64) value {
	return value{arg: "N", set: func(item string) (err error) {
		if *field, err = strconv.ParseUint(item, 10, 64); err == nil {
			return nil
		}
		n, err := parseCount(item, 0, math.MaxInt32)
		*field = uint64(n)
		return err
	}}
}

// number takes the finite numbers that ok allows, which what describes.
func number(what string, ok func(float64) bool, set func(float64)) value {
	return value{arg: "X", set: func(item string) error {
		x, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
		if err != nil || math.IsInf(x, 0) || !ok(x) {
			return mustBe(what, item)
		}
		set(x)
		return nil
	}}
}

func proportion(example string, set func(float64)) value {
	return number("between 0 and 1, such as "+example, func(x float64) bool { return x > 0 && x < 1 }, set)
}

var sizePattern = regexp.MustCompile(`^(\d+\.?\d*) *(?:([kmgt])(ib?|b)?|b?)$`)

// size reads 2GB as 2·10⁹ bytes, and both 2GiB and Slurm's 2G as 2·2³⁰.
func size(field *int64) value {
	return value{arg: "SIZE", set: func(item string) error {
		const least = 16 << 20
		match := sizePattern.FindStringSubmatch(strings.ToLower(item))
		if match == nil {
			return mustBe("a size such as 512MiB or 2GB", item)
		}
		bytes, _ := strconv.ParseFloat(match[1], 64)
		base := 1024.0
		if match[3] == "b" {
			base = 1000
		}
		if match[2] != "" {
			bytes *= math.Pow(base, float64(1+strings.Index("kmgt", match[2])))
		}
		if *field = int64(min(bytes, 1<<60)); bytes < least {
			return mustBe("at least 16MiB, with its unit", item)
		}
		return nil
	}}
}

var slurmTime = regexp.MustCompile(`^(\d+-)?\d+(:\d+){0,2}$`)

func timeLimit(field *string) value {
	return value{arg: "LIMIT", set: func(item string) error {
		if *field = item; !slurmTime.MatchString(item) {
			return mustBe("minutes, hours:minutes:seconds or days-hours", item)
		}
		return nil
	}}
}
