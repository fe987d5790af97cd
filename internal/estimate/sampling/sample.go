// Package sampling is the first pass over a table. It counts the rows, keeps a
// seeded sample of each class, and makes that ready for the learners.
package sampling

import (
	"context"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"

	"drss/internal/estimate/budget"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/dataset/label"
	"drss/internal/estimate/sampling/reservoir"
	"drss/internal/spec"
	"drss/internal/step"
	"drss/internal/table"
	"drss/internal/warning"
)

// A Sampler takes the first pass over a table.
type Sampler struct {
	*dataset.Table
	*budget.Budget
}

func (p *Sampler) rule() reservoir.Rule { return reservoir.Rule{Table: p.Table} }

// A Cell is a class within a stratum.
type Cell struct {
	reservoir.Class
	Stratum string
}

// A Sample is what the first pass learns from a run of parts.
type Sample struct {
	Parts    []int
	PartRows []int64 // skipped rows included
	// PartLabels counts each part's rows with the first outcome.
	PartLabels []int64
	// Numbers describes, part by part, the frame's weights and the columns to regress on. It goes by their
	// places in the layout.
	Numbers map[int][]NumberFacts
	Counts  map[Cell]int64
	Census  dataset.Census // empty unless the table is a survey
	// The first spelling of each level, by its key.
	Arms, Strata, Folds   map[string]string
	Groups                dataset.SeenGroups
	Skipped, SkippedPicks int64
	Outcomes              []label.Facts
	Matches               []int32 // the joined labels, once for each row
	Notes                 []warning.Warning
	Kept                  reservoir.Rows
	// Steps is what filters and derived columns met, and Unfiltered what matters of the rows left out.
	Steps      step.Tally
	Unfiltered Unfiltered
}

func newSample() *Sample {
	return &Sample{Counts: map[Cell]int64{}, Arms: map[string]string{}, Strata: map[string]string{},
		Folds: map[string]string{}, Census: dataset.Census{}, Numbers: map[int][]NumberFacts{}}
}

type levelRole struct {
	role  dataset.Role
	names map[string]string
	limit int
}

func (s *Sample) levelRoles() [3]levelRole {
	return [3]levelRole{{dataset.RoleTreatment, s.Arms, spec.MaxArms}, {dataset.RoleStrata, s.Strata, spec.MaxStrata},
		{dataset.RoleFold, s.Folds, spec.MaxFolds}}
}

// absorb adds a sample of later rows.
func (p *Sampler) absorb(s, later *Sample) error {
	s.Parts, s.PartRows = append(s.Parts, later.Parts...), append(s.PartRows, later.PartRows...)
	s.Matches, s.Notes = p.ThinMatches(append(s.Matches, later.Matches...)), append(s.Notes, later.Notes...)
	s.Skipped += later.Skipped
	s.SkippedPicks += later.SkippedPicks
	s.PartLabels = append(s.PartLabels, later.PartLabels...)
	s.Census.Add(later.Census)
	s.addNumbers(later.Numbers)
	s.Steps.Add(later.Steps)
	s.Unfiltered.Add(later.Unfiltered)
	if s.Outcomes == nil {
		s.Outcomes = make([]label.Facts, len(p.Layout.Outcomes))
	}
	for k, facts := range later.Outcomes {
		s.Outcomes[k].Merge(facts)
	}
	for cell, rows := range later.Counts {
		s.Counts[cell] += rows
	}
	for i, levels := range s.levelRoles() {
		for key, name := range later.levelRoles()[i].names {
			if _, seen := levels.names[key]; !seen {
				levels.names[key] = name
			}
		}
		if len(levels.names) > levels.limit {
			return p.TooMany(levels.role, levels.limit)
		}
	}
	s.Kept.Append(&later.Kept)
	return p.MergeGroups(&s.Groups, later.Groups)
}

// Sample is the first stage. It counts the rows of the given parts, and keeps
// those of each class that have the smallest seeded hashes or are in a reserve.
func (p *Sampler) Sample(ctx context.Context, parts []int) (*Sample, error) {
	s, limit, total := newSample(), p.maxKept(), p.Bytes()
	var latest atomic.Pointer[map[reservoir.Class]*reservoir.Cutoffs]
	latest.Store(&map[reservoir.Class]*reservoir.Cutoffs{})
	spare := sync.Pool{New: func() any { return new(reservoir.Rows) }}
	newWorker := func() func(*table.Block) (blockSample, error) {
		reader := p.NewReader()
		return func(b *table.Block) (blockSample, error) {
			sample, err := sampleBlock(reader, b, *latest.Load(), spare.Get().(*reservoir.Rows))
			return blockSample{sample, b.Rows(), b.Bytes()}, err
		}
	}
	for _, part := range parts {
		rows, labelsBefore := int64(0), s.labels()
		notes, err := table.Scan(ctx, p.Stack, part, p.Layout.Want, p.Workers, newWorker, func(b blockSample) error {
			if rows == 0 && part == parts[0] {
				if err := p.makeRoom(&s.Kept, b, parts); err != nil {
					return err
				}
			}
			rows += int64(b.rows)
			p.Advance("sample", b.bytes, total)
			if err := p.absorb(s, b.Sample); err != nil {
				return err
			}
			spare.Put(&b.Kept)
			if s.Kept.Overgrown(limit) {
				latest.Store(new(p.rule().Trim(&s.Kept, limit)))
			}
			return p.checkMemory(len(s.Kept.Row) * 4 / 5)
		})
		if err != nil {
			return nil, err
		}
		s.Parts, s.PartRows, s.Notes = append(s.Parts, part), append(s.PartRows, rows), append(s.Notes, notes...)
		s.PartLabels = append(s.PartLabels, s.labels()-labelsBefore)
		s.Steps.Add(p.Steps.Tally(part))
		if err := p.readUnfiltered(ctx, part, &s.Unfiltered); err != nil {
			return nil, err
		}
	}
	p.rule().Trim(&s.Kept, limit)
	return s, nil
}

type blockSample struct {
	*Sample
	rows  int
	bytes int64
}

// sampleBlock counts a block's rows, and decodes those that their class's cutoffs keep.
// Stale cutoffs only keep rows that go later. It reuses the memory of spare.
func sampleBlock(r *dataset.Reader, b *table.Block, byClass map[reservoir.Class]*reservoir.Cutoffs,
	spare *reservoir.Rows,
) (*Sample, error) {
	s := newSample()
	if r.Design.Traits().Stratified && len(r.Settings.Where) == 0 { // else readUnfiltered counts them
		r.Census = s.Census
	}
	on, onCells := r.Layout.OnColumns(r.Columns)
	if err := r.Read(b, on, onCells); err != nil {
		return nil, err
	}
	s.Kept = spare.Emptied()
	s.Skipped, s.Outcomes, s.Matches = r.Skipped, r.Facts, r.Matches
	s.SkippedPicks, s.Groups, s.Numbers = countSkippedPicks(r), r.SeenGroups(), describeBlock(r)
	for _, levels := range s.levelRoles() {
		noteLevels(r, r.Cells(levels.role), levels.names)
	}
	treatment, strata := r.Cells(dataset.RoleTreatment), r.Cells(dataset.RoleStrata)
	kept, hash := &s.Kept, dataset.PartHash(r.Settings.Seed, b.Part)
	var classCutoffs []*reservoir.Cutoffs
	var classRows []int64
	rows := []int32{}
	for i := range r.Len() {
		class := reservoir.Class{Labeled: r.Pattern(i)}
		if treatment != nil {
			class.Arm = r.Keys.Key(treatment.Words[i])
		}
		c := kept.ClassIndex(class)
		if int(c) == len(classRows) {
			classCutoffs, classRows = append(classCutoffs, byClass[class]), append(classRows, 0)
		}
		classRows[c]++
		if strata != nil {
			s.Counts[Cell{class, r.Keys.Key(strata.Words[i])}]++
		}
		row, own := r.BlockRow(i), classCutoffs[c]
		rowHash := dataset.RowHash(hash, b.First+int64(row))
		if own.Draws(rowHash) || own.HasReserves() &&
			own.Reserved(reservoir.Candidate{Columns: r.Columns, Row: i, Y: r.Y[0][i], Hash: rowHash}, r.Keys) > 0 {
			rows = append(rows, row)
			kept.Add(b.Part, b.First+int64(row), b.Line(int(row)), c, r.Y, i)
		}
	}
	if strata == nil {
		for c, count := range classRows {
			s.Counts[Cell{Class: kept.Classes[c]}] = count
		}
	}
	if len(rows) == 0 {
		return s, nil
	}
	if len(rows) == b.Rows() {
		rows = nil
	}
	kept.Grow(0, len(r.Layout.Want))
	return s, b.Read(r.Layout.Want, rows, kept.Columns)
}

// countSkippedPicks counts the rows that a plan picked, and that lack an outcome.
func countSkippedPicks(r *dataset.Reader) (skipped int64) {
	picks, everyOutcome := r.Cells(dataset.RolePick), uint32(1)<<len(r.Y)-1
	if picks == nil {
		return 0
	}
	for i := range r.Len() {
		if picks.Values[i] == 1 && r.Pattern(i) != everyOutcome {
			skipped++
		}
	}
	return skipped
}

func noteLevels(r *dataset.Reader, cells *table.Column, names map[string]string) {
	if cells == nil {
		return
	}
	for i := range r.Len() {
		if word := cells.Word(i); i == 0 || word != cells.Word(i-1) {
			if _, seen := names[r.Keys.Key(word)]; !seen {
				names[r.Keys.Key(word)] = word
			}
		}
	}
}

// Merge joins samples that together cover every part, in order.
func (p *Sampler) Merge(samples iter.Seq2[*Sample, error]) (*Sample, error) {
	all := newSample()
	for s, err := range samples {
		if err != nil {
			return nil, err
		}
		if err := p.absorb(all, s); err != nil {
			return nil, err
		}
		if limit := p.maxKept(); all.Kept.Overgrown(limit) {
			p.rule().Trim(&all.Kept, limit)
		}
		if err := p.checkMemory(len(all.Kept.Row) * 4 / 5); err != nil {
			return nil, err
		}
	}
	for part := range max(len(p.Stack.Parts), len(all.Parts)) {
		if part >= len(all.Parts) || part >= len(p.Stack.Parts) || all.Parts[part] != part {
			return nil, fmt.Errorf("the samples do not cover each of the %d input files once and in order: they go "+
				"wrong at file %d", len(p.Stack.Parts), part+1)
		}
	}
	return all, nil
}

// byClass sums counts over strata.
func byClass(cells map[Cell]int64) map[reservoir.Class]int64 {
	counts := map[reservoir.Class]int64{}
	for cell, rows := range cells {
		counts[cell.Class] += rows
	}
	return counts
}

// countsOf gives the counts as if there were only one outcome.
func (s *Sample) countsOf(outcome int) map[Cell]int64 {
	counts := map[Cell]int64{}
	for cell, rows := range s.Counts {
		cell.Labeled = cell.Labeled >> outcome & 1
		counts[cell] += rows
	}
	return counts
}

// labels counts the rows with the first outcome.
func (s *Sample) labels() (labels int64) {
	for cell, rows := range s.Counts {
		labels += rows * int64(cell.Labeled&1)
	}
	return labels
}
