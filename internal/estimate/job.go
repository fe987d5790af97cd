package estimate

import (
	"context"
	"sync"

	"drss/internal/table"
)

// Input is what a run needs.
type Input struct {
	Command  string
	Settings Settings
	Parts    []table.Part
	Labels   []table.Part // Settings.Labels, opened
	Workers  int
	Memory   int64 // in bytes; 0 is no limit
	// Progress may be nil. It is called often, but never concurrently.
	Progress func(Progress)
	// Cache may be nil.
	Cache *Cache
}

// Progress is how far a stage has come: in bytes or, in the fit stage, in jobs.
type Progress struct {
	Stage       string
	Done, Total int64
}

// A Cache lets consecutive runs on one table share their sample and fitted
// learners. Their settings may differ only in the learners, the strata, the
// method and the interval. The zero value is ready.
type Cache struct {
	designs map[string]*design
	fitted  map[string]*crossFit
}

func remember[T any](store *map[string]T, key string, compute func() (T, error)) (T, error) {
	if value, ok := (*store)[key]; ok {
		return value, nil
	}
	value, err := compute()
	if err == nil {
		if *store == nil {
			*store = map[string]T{}
		}
		(*store)[key] = value
	}
	return value, err
}

// A RowWriter receives one row of output for each row of input.
type RowWriter interface {
	Start(fields []RowField) error
	Write(columns []table.Column) error
}

// A RowField is a column that a RowWriter receives.
type RowField struct {
	Name string
	Text bool
}

// A Job is a checked question about a table whose columns have been found.
type Job struct {
	Input
	stack  *table.Stack
	layout *layout
	labels *labelFile // nil without Settings.Labels

	progressLock sync.Mutex
	progress     Progress
}

// Prepare checks the settings against the table's header, and loads the labels.
func Prepare(ctx context.Context, in Input) (*Job, error) {
	var err error
	if in.Settings, err = Check(in.Command, in.Settings); err != nil {
		return nil, err
	}
	j := &Job{Input: in}
	j.Workers = max(1, j.Workers)
	if j.stack, err = table.NewStack(in.Parts); err != nil {
		return nil, err
	}
	if j.layout, err = newLayout(j.stack, j.Settings); err != nil {
		return nil, err
	}
	if j.Settings.Labels != "" {
		j.labels, err = j.loadLabels(ctx)
	}
	return j, err
}

// Run takes the whole table through the four stages. rows, which may be nil,
// receives each row's scores or, in a plan, its pick and chance.
func (j *Job) Run(ctx context.Context, rows RowWriter) (*Result, error) {
	d, err := j.wholeDesign(ctx)
	if err != nil {
		return nil, err
	}
	fit, err := j.fitDesign(ctx, d)
	if err != nil {
		return nil, err
	}
	scores := rows
	if j.Command == CommandPlan {
		scores = nil
	}
	if scores != nil {
		if err := scores.Start(j.RowFields(fit)); err != nil {
			return nil, err
		}
	}
	result, err := Combine(fit, func(yield func(*Sums, error) bool) {
		for part := range j.Parts {
			if !yield(j.Score(ctx, fit, part, scores)) {
				return
			}
		}
	})
	if err == nil && j.Command == CommandPlan {
		err = j.plan(ctx, fit, result, rows)
	}
	return result, err
}

func (j *Job) wholeDesign(ctx context.Context) (*design, error) {
	compute := func() (*design, error) {
		sample, err := j.Sample(ctx, j.allParts())
		if err != nil {
			return nil, err
		}
		return j.newDesign(sample)
	}
	if j.Cache == nil {
		return compute()
	}
	return remember(&j.Cache.designs, j.Settings.FitRows+" "+j.Settings.Strata, compute)
}

func (j *Job) allParts() []int {
	parts := make([]int, len(j.Parts))
	for i := range parts {
		parts[i] = i
	}
	return parts
}

// advance reports that a stage has done more of its work.
func (j *Job) advance(stage string, more, total int64) {
	if j.Progress == nil {
		return
	}
	j.progressLock.Lock()
	defer j.progressLock.Unlock()
	if j.progress.Stage != stage {
		j.progress = Progress{Stage: stage}
	}
	j.progress.Done += more
	j.progress.Total = max(total, j.progress.Done)
	j.Progress(j.progress)
}

func (j *Job) totalBytes() (total int64) {
	for _, part := range j.Parts {
		total += part.Size()
	}
	return total
}
