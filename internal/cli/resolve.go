package cli

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/viper"

	"drss/internal/config"
	"drss/internal/fault"
)

// inputKey is the config's key for the files to read.
const inputKey = "input"

// commandNames name the commands in messages, in the order of the scopes.
var commandNames = []string{"mean", "ate", "quantile", "regress", "plan", "simulate", "inspect", "", "shard sample", "shard fit", "shard score", "shard combine"}

// A resolver fills options from the flags, the variables and the config.
type resolver struct {
	cmd    *cobra.Command
	own    scope
	groups []group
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
		for _, opt := range g.options {
			layers.MustBindEnv(opt.name, variableName(opt.name))
			if opt.name != "config" {
				known = append(known, opt.name)
			}
		}
	}
	if r.config = layers.GetString("config"); r.cmd.Flags().Changed("config") {
		r.config = r.typed("config")[0]
	}
	if r.inputs = args; r.config != "" {
		if err := r.addConfig(layers, known); err != nil {
			return err
		}
	}
	for _, g := range r.groups {
		for _, opt := range g.options {
			if err := r.addFlag(layers, opt); err != nil {
				return err
			}
			if err := r.apply(g, opt, lookUp(layers, opt.name)); err != nil {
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
		for _, opt := range g.options {
			given, ok := file.Values[opt.name]
			if !ok {
				continue
			}
			if opt.name == "labels" {
				if given.Items[0], err = findLabels(file, given); err != nil && !r.cmd.Flags().Changed(opt.name) && !layers.IsSet(opt.name) {
					return err
				}
			} else if opt.value.arg == argFile || opt.value.arg == argDir {
				given.Items[0] = file.Path(given.Items[0])
			}
			values[opt.name] = setting{given, fromConfig}
		}
	}
	return layers.MergeConfigMap(values)
}

// findLabels also looks in the working folder, from which a result's settings
// name the file.
func findLabels(file *config.File, given config.Value) (string, error) {
	here, beside := given.Items[0], file.Path(given.Items[0])
	hereInfo, _ := os.Stat(here)
	besideInfo, _ := os.Stat(beside)
	switch {
	case hereInfo == nil:
		return beside, nil
	case file.Result || besideInfo == nil || os.SameFile(hereInfo, besideInfo):
		return here, nil
	}
	return "", fault.Usage("%s could be %s or ./%s, and both exist; choose one with --labels", given.Origin, beside, here)
}

func (r resolver) addFlag(layers *viper.Viper, opt option) error {
	items := r.typed(opt.name)
	if len(items) == 0 {
		return nil
	}
	if !opt.value.list {
		// Other flags may be overridden, as when a script appends --format json.
		if len(slices.Compact(slices.Clone(items))) > 1 && (opt.value.arg == argColumn || opt.value.arg == argFile || opt.value.arg == "LEVEL") {
			return fault.Usage("--%s takes one value, and got %s", opt.name, fault.List(items))
		}
		items = items[len(items)-1:]
	}
	// An empty flag undoes the config. Otherwise it is most likely an unset shell variable.
	if items = slices.DeleteFunc(items, func(item string) bool { return item == "" }); len(items) == 0 && !layers.IsSet(opt.name) && opt.name != "missing" {
		return fault.Usage("--%s is empty; give it a value, or leave it out", opt.name)
	}
	layers.Set(opt.name, setting{config.Value{Items: items, Origin: "--" + opt.name}, fromFlag})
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

func (r resolver) apply(g group, opt option, given setting) error {
	if len(given.Items) == 0 {
		return nil
	}
	if use, err := r.takes(g, opt, given); !use {
		return err
	}
	if given.Map && opt.value.arg != argLearner {
		return fault.Usage("%s cannot be a map; if it is text with a colon, put it in quotes", given.Origin)
	}
	if len(given.Items) > 1 && !opt.value.list {
		return fault.Usage("%s takes one value, not a list", given.Origin)
	}
	if opt.value.split && !given.List {
		if i := slices.IndexFunc(given.Items, looksDecimal); i >= 0 {
			return fault.Usage("%s %s could be two values or one with a decimal comma; write %s, or put a space after the comma",
				given.Origin, given.Items[i], strings.Replace(given.Items[i], ",", ".", 1))
		}
		given.Items = strings.FieldsFunc(strings.Join(given.Items, ","), func(r rune) bool { return r == ',' })
	}
	for _, item := range given.Items {
		if err := opt.value.set(item); err != nil {
			return fault.Usage("%s %v", given.Origin, err)
		}
	}
	r.given[opt.name] = given.Value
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
func (r resolver) takes(g group, opt option, given setting) (bool, error) {
	usable, flag := opt.scope&r.own != 0, given.source == fromFlag
	switch {
	case usable && flag && r.own&forEstimates != 0 && r.executor != slurmExecutor && (g.title == slurmGroup || opt.name == "dir"):
		return false, fault.Usage("%s needs --executor slurm", given.Origin)
	case !flag && r.own&(forInspect|forInit) != 0:
		// They look at the table of a config that is meant for another command,
		// and must not write over that command's output.
		return usable && (g.title != outputGroup || given.source == fromVariable && opt.name != "output"), nil
	case usable:
		return true, nil
	case !flag && r.own&forShards != 0:
		// One config serves all four stages, which check it against the run.
		return true, nil
	case given.source == fromVariable && !g.settings:
		return false, nil
	}
	var users []string
	for i, name := range commandNames {
		if opt.scope&(1<<i) != 0 && name != "" {
			users = append(users, name)
		}
	}
	return false, fault.Usage("%s does not apply to %s; it is for %s", given.Origin, r.cmd.CommandPath(), strings.Join(users, ", "))
}
