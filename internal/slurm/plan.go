// Package slurm runs a chain of job arrays, and waits for it to end. Options,
// states and file name patterns follow sbatch(1), squeue(1) and scancel(1).
package slurm

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"drss/internal/base/fault"
	"drss/internal/base/shell"
	"drss/internal/spec/option"
)

// Resources are what each task asks for. Slurm's defaults apply to empty text.
type Resources struct {
	Partition, Account, Time string
	CPUs                     int
	MemoryMiB                int64
}

// An Array is the tasks of one stage.
type Array struct {
	Name string
	// Command is what each task runs, from the plan's WorkDir.
	Command []string
	// Count, if not 0, adds "--task INDEX/Count" to the command.
	Count int
	// Tasks are the indexes to run, in ascending order.
	Tasks []int
}

// A Plan is arrays that each start once the one before has succeeded.
type Plan struct {
	// Name starts the name of every job, and must be this plan's alone.
	Name      string
	WorkDir   string // absolute
	LogDir    string // absolute
	Resources Resources
	Arrays    []Array // those with no tasks are passed over
}

func (p Plan) jobName(array Array) string { return p.Name + "-" + array.Name }

func (p Plan) log(array Array, task int) string {
	return filepath.Join(p.LogDir, fmt.Sprintf("%s-%d.log", array.Name, task))
}

// Check refuses a plan that Slurm would misread.
func (p Plan) Check() error {
	if os.Getenv("SBATCH_CLUSTERS") != "" {
		return fault.Usage("SBATCH_CLUSTERS would send the jobs where squeue and scancel do not look; " +
			"name one cluster in SLURM_CLUSTERS instead")
	}
	if list := os.Getenv("SLURM_CLUSTERS"); strings.Contains(list, ",") || strings.EqualFold(list, "all") {
		return fault.Usage("SLURM_CLUSTERS is %s, so the stages could go to different clusters, where one cannot "+
			"wait for another; name one cluster", fault.Quote(list))
	}
	if strings.Contains(filepath.ToSlash(p.LogDir), `\`) {
		return fault.Usage("Slurm cannot keep logs in %s, whose path has a backslash; choose another %s",
			p.LogDir, option.Dir)
	}
	return nil
}

// RemoveLogs deletes the logs of all arrays, also from earlier attempts.
func (p Plan) RemoveLogs() {
	for _, array := range p.Arrays {
		for task := range max(array.Count, 1) {
			os.Remove(p.log(array, task+1))
		}
	}
}

// options are given to sbatch as arguments. In #SBATCH lines they would need a
// second kind of quoting, and lose to SBATCH_* variables.
func (p Plan) options(array Array, after string) []string {
	log := filepath.Join(strings.ReplaceAll(p.LogDir, "%", "%%"), array.Name+"-%a.log")
	options := []string{
		"--parsable", "--job-name=" + p.jobName(array), "--array=" + ranges(array.Tasks),
		"--output=" + log, "--error=" + log,
		"--nodes=1", "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(p.Resources.CPUs),
	}
	if p.Resources.MemoryMiB > 0 {
		options = append(options, fmt.Sprintf("--mem=%dM", p.Resources.MemoryMiB))
	}
	for _, option := range [][2]string{
		{"partition", p.Resources.Partition}, {"account", p.Resources.Account}, {"time", p.Resources.Time},
	} {
		if option[1] != "" {
			options = append(options, "--"+option[0]+"="+option[1])
		}
	}
	if after != "" {
		options = append(options, "--dependency=afterok:"+after, "--kill-on-invalid-dep=yes")
	}
	return options
}

func (p Plan) script(array Array) string {
	command := shell.Join(array.Command...)
	if array.Count > 0 {
		command += fmt.Sprintf(` %s "$SLURM_ARRAY_TASK_ID/%d"`, option.Task, array.Count)
	}
	return fmt.Sprintf("#!/bin/sh\ncd %s || exit\nexec %s\n", shell.Quote(p.WorkDir), command)
}

// Print shows each sbatch command with its script. The name of a stage in angle
// brackets stands for its job ID.
func (p Plan) Print(w io.Writer) error {
	var text strings.Builder
	after := ""
	for _, array := range p.Arrays {
		if len(array.Tasks) > 0 {
			fmt.Fprintf(&text, "sbatch %s <<'END_OF_SCRIPT'\n%sEND_OF_SCRIPT\n\n",
				shell.Join(p.options(array, after)...), p.script(array))
			after = "<" + array.Name + ">"
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// ranges spells ascending indexes as 1-3,7.
func ranges(indexes []int) string {
	var parts []string
	for start, end := 0, 0; start < len(indexes); start = end + 1 {
		for end = start; end+1 < len(indexes) && indexes[end+1] == indexes[end]+1; {
			end++
		}
		part := strconv.Itoa(indexes[start])
		if end > start {
			part += "-" + strconv.Itoa(indexes[end])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}
