package cli

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/viper"

	"drss/internal/base/fault"
	"drss/internal/base/num"
	"drss/internal/config"
	"drss/internal/spec"
	"drss/internal/spec/option"
)

// inputKey is the config's key for the files to read.
const inputKey = "input"

// A resolver fills options from the flags, the variables and the config.
type resolver struct {
	cmd    *cobra.Command
	own    spec.Command
	groups []spec.Group
	*options
}

type source int

const (
	fromFlag source = iota
	fromVariable
	fromConfig
)

// A setting is the value that won.
type setting struct {
	config.Value
	source source
}

func variableName(option string) string {
	return "DRSS_" + strings.ToUpper(strings.ReplaceAll(option, "-", "_"))
}

func (r resolver) resolve(args []string) error {
	layers := viper.New()
	known := []string{inputKey}
	for _, g := range r.groups {
		for _, opt := range g.Options {
			layers.MustBindEnv(string(opt.Name), variableName(string(opt.Name)))
			if opt.Name != option.Config {
				known = append(known, string(opt.Name))
			}
		}
	}
	r.config = layers.GetString("config")
	if r.cmd.Flags().Changed("config") {
		r.config = r.typed("config")[0]
	}
	r.inputs = args
	if r.config != "" {
		if err := r.addConfig(layers, known); err != nil {
			return err
		}
	}
	for _, g := range r.groups {
		for _, opt := range g.Options {
			if err := r.addFlag(layers, opt); err != nil {
				return err
			}
			if err := r.apply(g, opt, lookUp(layers, string(opt.Name))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r resolver) typed(name string) []string { return r.cmd.Flags().Lookup(name).Value.(*typed).items }

// addConfig hands viper values that are already read, since its own readers
// would change the case and spelling of column names.
func (r resolver) addConfig(layers *viper.Viper, known []string) error {
	file, err := config.Read(r.config, known)
	if err != nil {
		return err
	}
	if len(r.inputs) == 0 {
		for _, path := range file.Values[inputKey].Items {
			r.inputs = append(r.inputs, file.Path(path))
		}
	}
	values := map[string]any{}
	for _, g := range r.groups {
		for _, opt := range g.Options {
			given, ok := file.Values[string(opt.Name)]
			if !ok {
				continue
			}
			if namesInput(opt.Name) {
				if given.Items[0], err = findInput(file, opt.Name, given); err != nil && !r.cmd.Flags().Changed(string(opt.Name)) && !layers.IsSet(string(opt.Name)) {
					return err
				}
			} else if opt.Value.Arg == spec.ArgFile || opt.Value.Arg == spec.ArgDir {
				given.Items[0] = file.Path(given.Items[0])
			}
			values[string(opt.Name)] = setting{given, fromConfig}
		}
	}
	return layers.MergeConfigMap(values)
}

// namesInput reports whether a setting names a further input file.
func namesInput(name option.Name) bool {
	return slices.ContainsFunc(new(spec.Settings).Files(), func(file spec.File) bool { return file.Option == name })
}

// findInput also looks in the working folder, from which a result's settings
// name the file.
func findInput(file *config.File, name option.Name, given config.Value) (string, error) {
	here, beside := given.Items[0], file.Path(given.Items[0])
	hereInfo, _ := os.Stat(here)
	besideInfo, _ := os.Stat(beside)
	switch {
	case hereInfo == nil:
		return beside, nil
	case file.Result || besideInfo == nil || os.SameFile(hereInfo, besideInfo):
		return here, nil
	}
	return "", fault.Usage("%s could be %s or ./%s, and both exist; choose one with %s", given.Origin, beside, here, name)
}

func (r resolver) addFlag(layers *viper.Viper, opt spec.Option) error {
	items := r.typed(string(opt.Name))
	if len(items) == 0 {
		return nil
	}
	if opt.Value.Joined && !slices.Contains(items, "") {
		items = num.Distinct(items)
	} else if !opt.Value.List {
		// Other flags may be overridden, as when a script appends --format json.
		if len(slices.Compact(slices.Clone(items))) > 1 && (opt.Value.Arg == spec.ArgColumn || opt.Value.Arg == spec.ArgFile || opt.Value.Arg == "LEVEL") {
			return fault.Usage("%s takes one value, and got %s", opt.Name, fault.List(items))
		}
		items = items[len(items)-1:]
	}
	// An empty flag undoes the config. Otherwise it is most likely an unset shell variable.
	lostRule := (opt.Name == option.Require || opt.Name == option.Where) && len(items) > 1 && slices.Contains(items, "")
	items = slices.DeleteFunc(items, func(item string) bool { return item == "" })
	if lostRule || len(items) == 0 && !layers.IsSet(string(opt.Name)) && opt.Name != option.Missing {
		return fault.Usage("%s is empty; give it a value, or leave it out", opt.Name)
	}
	layers.Set(string(opt.Name), setting{config.Value{Items: items, Origin: opt.Name.String()}, fromFlag})
	return nil
}

func lookUp(layers *viper.Viper, name string) setting {
	switch found := layers.Get(name).(type) {
	case setting:
		return found
	case string:
		return setting{config.Value{Items: []string{found}, Origin: variableName(name)}, fromVariable}
	}
	return setting{}
}

func (r resolver) apply(g spec.Group, opt spec.Option, given setting) error {
	if len(given.Items) == 0 {
		return nil
	}
	if use, err := r.takes(g, opt, given); !use {
		return err
	}
	if given.Map && opt.Value.Arg != spec.ArgLearner {
		return fault.Usage("%s cannot be a map; if it is text with a colon, put it in quotes", given.Origin)
	}
	if opt.Value.Joined {
		given.Items = []string{strings.Join(given.Items, ",")}
	}
	if len(given.Items) > 1 && !opt.Value.List {
		return fault.Usage("%s takes one value, not a list", given.Origin)
	}
	if opt.Value.Split && !given.List {
		if i := slices.IndexFunc(given.Items, looksDecimal); i >= 0 {
			return fault.Usage("%s %s could be two values or one with a decimal comma; write %s, or put a space after the comma",
				given.Origin, given.Items[i], strings.Replace(given.Items[i], ",", ".", 1))
		}
		given.Items = strings.FieldsFunc(strings.Join(given.Items, ","), func(r rune) bool { return r == ',' })
	}
	for _, item := range given.Items {
		if err := opt.Value.Set(item); err != nil {
			return fault.Usage("%s %v", given.Origin, err)
		}
	}
	r.given[opt.Name] = given.Value
	return nil
}

var twoNumbers = regexp.MustCompile(`^(-?\d+),(\d+)$`)

// looksDecimal is true of -99,0 and 0,5, and false of a list of codes such as 98,99.
func looksDecimal(item string) bool {
	match := twoNumbers.FindStringSubmatch(item)
	if match == nil {
		return false
	}
	first, _ := strconv.Atoi(match[1])
	second, _ := strconv.Atoi(match[2])
	return first <= 0 || second <= first || match[2][0] == '0'
}

// takes decides whether the command uses an option, passes over it or refuses
// it. A flag is never passed over, nor is anything that would change an answer.
func (r resolver) takes(g spec.Group, opt spec.Option, given setting) (bool, error) {
	usable, flag := r.own.Has(opt), given.source == fromFlag
	switch {
	case usable && flag && r.own.Kind&spec.ForEstimates != 0 && r.executor != slurmExecutor && (g.Title == slurmGroup || opt.Name == option.Dir):
		return false, fault.Usage("%s needs --executor slurm", given.Origin)
	case !flag && r.own.Kind&(spec.ForInspect|spec.ForInit) != 0:
		// They look at the table of a config that is meant for another command,
		// and must not write over that command's output.
		for _, file := range new(spec.Settings).Files() {
			r.tableOnly = r.tableOnly || opt.Name == file.Option
		}
		return usable && (g.Title != outputGroup || given.source == fromVariable && opt.Name != option.Output), nil
	case usable:
		return true, nil
	case !flag && r.own.Kind&spec.ForShards != 0:
		// One config serves all four stages, which check it against the run.
		return true, nil
	case given.source == fromVariable && !g.Settings:
		return false, nil
	}
	return false, fault.Usage("%s does not apply to %s; it is for %s", given.Origin, r.cmd.CommandPath(), strings.Join(usersOf(opt), ", "))
}
