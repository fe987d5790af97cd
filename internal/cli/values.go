package cli

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"drss/internal/spec"
)

var sizePattern = regexp.MustCompile(`^(\d+\.?\d*) *(?:([kmgt])(ib?|b)?|b?)$`)

// size reads 2GB as 2·10⁹ bytes, and both 2GiB and Slurm's 2G as 2·2³⁰.
func size(field *int64) spec.Value {
	return spec.Value{Arg: "SIZE", Set: func(item string) error {
		const least = 16 << 20
		match := sizePattern.FindStringSubmatch(strings.ToLower(item))
		if match == nil {
			return spec.MustBe("a size such as 512MiB or 2GB", item)
		}
		bytes, _ := strconv.ParseFloat(match[1], 64)
		base := 1024.0
		if match[3] == "b" {
			base = 1000
		}
		if match[2] != "" {
			bytes *= math.Pow(base, float64(1+strings.Index("kmgt", match[2])))
		}
		*field = int64(min(bytes, 1<<60))
		if bytes < least {
			return spec.MustBe("at least 16MiB, with its unit", item)
		}
		return nil
	}}
}

var slurmTime = regexp.MustCompile(`^(\d+-)?\d+(:\d+){0,2}$`)

func timeLimit(field *string) spec.Value {
	return spec.Value{Arg: "LIMIT", Set: func(item string) error {
		*field = item
		if !slurmTime.MatchString(item) {
			return spec.MustBe("minutes, hours:minutes:seconds or days-hours", item)
		}
		return nil
	}}
}
