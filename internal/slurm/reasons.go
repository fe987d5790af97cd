package slurm

import (
	"fmt"
	"regexp"

	"drss/internal/spec/option"
)

// obstacles are the reasons for waiting that time alone does not remove, with their remedies.
// See JOB REASON CODES in squeue(1).
var obstacles = []struct {
	reason *regexp.Regexp
	remedy string
}{
	{regexp.MustCompile(`^(PartitionTimeLimit|(QOS|Assoc)MaxWall.*)$`),
		fmt.Sprintf("lower %s, or choose another %s", option.Time, option.Partition)},
	{regexp.MustCompile(`^(PartitionConfig|PartitionNodeLimit|BadConstraints|MaxMemPerLimit|QOSMin.*)$|` +
		`^(QOS|Assoc)Max.*Per(Job|Node)`),
		fmt.Sprintf("fit %s and %s to the site's limits, or choose another %s",
			option.Workers, option.Memory, option.Partition)},
	{regexp.MustCompile(`^(InvalidAccount|AccountNotAllowed|InvalidQOS|QOSNotAllowed)$`),
		fmt.Sprintf("choose another %s, %s or SBATCH_QOS", option.Account, option.Partition)},
	{regexp.MustCompile(`^Partition(Down|Inactive)$`), fmt.Sprintf("choose another %s", option.Partition)},
	{regexp.MustCompile(`^JobHeld|(?i)requeued.held`), "see scontrol release"},
}

// remedy says how to get past a reason for waiting, or returns "" if it passes by itself.
func remedy(reason string) string {
	for _, obstacle := range obstacles {
		if obstacle.reason.MatchString(reason) {
			return obstacle.remedy
		}
	}
	return ""
}
