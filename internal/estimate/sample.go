package estimate

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"drss/internal/table"
)

// A Class is a set of rows that is sampled, and dealt into folds, on its own.
type Class struct {
	Arm     string // a level's key, or "" without a treatment
	Labeled bool
}

// A Cell is a class within a stratum.
type Cell struct {
	Class
	Stratum string
}

// A Sample is what the first pass learns from a run of parts.
type Sample struct {
	Parts    []int
	PartRows []int64 // skipped rows included
	Counts   map[Cell]int64
	// The first spelling of each level, by its key.
	Arms, Strata, Groups, Folds map[string]string
	Skipped                     int64
	Outcome                     OutcomeFacts
	Matches                     []int32 // the joined labels, once for each row
	Notes                       []Warning
	Kept                        Kept
}

func newSample() *Sample {
	return &Sample{Counts: map[Cell]int64{}, Arms: map[string]string{}, Strata: map[string]string{}, Groups: map[string]string{}, Folds: map[string]string{}}
}

type levelRole struct {
	role  role
	names map[string]string
	most  int
}

func (s *Sample) levelRoles() [4]levelRole {
	return [4]levelRole{{roleTreatment, s.Arms, MostArms}, {roleStrata, s.Strata, MostStrata}, {roleGroup, s.Groups, MostGroups}, {roleFold, s.Folds, MostFolds}}
}

// absorb adds a sample of later rows.
func (j *Job) absorb(s, later *Sample) error {
	s.Parts, s.PartRows = append(s.Parts, later.Parts...), append(s.PartRows, later.PartRows...)
	s.Matches, s.Notes = append(s.Matches, later.Matches...), append(s.Notes, later.Notes...)
	s.Skipped += later.Skipped
	s.Outcome.merge(later.Outcome)
	for cell, rows := range later.Counts {
		s.Counts[cell] += rows
	}
	for i, levels := range s.levelRoles() {
		for key, name := range later.levelRoles()[i].names {
			if _, seen := levels.names[key]; !seen {
				levels.names[key] = name
			}
		}
		if len(levels.names) > levels.most {
			return j.tooMany(levels.role, levels.most)
		}
	}
	s.Kept.append(&later.Kept)
	return nil
}

// Sample is the first stage. It counts the rows of the given parts, and keeps
// those of each class that have the smallest seeded hashes.
func (j *Job) Sample(ctx context.Context, parts []int) (*Sample, error) {
	s, most, total := newSample(), j.mostKept(), j.totalBytes()
	var ceilings atomic.Pointer[map[Class]uint64]
	ceilings.Store(&map[Class]uint64{})
	spare := sync.Pool{New: func() any { return new(Kept) }}
	newWorker := func() func(*table.Block) (blockSample, error) {
		reader := j.newRoleReader()
		return func(b *table.Block) (blockSample, error) {
			sample, err := reader.sampleBlock(b, *ceilings.Load(), spare.Get().(*Kept))
			return blockSample{sample, b.Rows(), b.Bytes()}, err
		}
	}
	for _, part := range parts {
		var rows int64
		notes, err := table.Scan(ctx, j.stack, part, j.layout.want, j.Workers, newWorker, func(b blockSample) error {
			if rows == 0 && part == parts[0] {
				if err := j.reserve(&s.Kept, b, parts); err != nil {
					return err
				}
			}
			rows += int64(b.rows)
			j.advance("sample", b.bytes, total)
			if err := j.absorb(s, b.Sample); err != nil {
				return err
			}
			spare.Put(&b.Kept)
			if s.Kept.largestClass()-most > most/4 {
				ceilings.Store(new(s.Kept.trim(j.Settings.Seed, most)))
			}
			return j.checkMemory(len(s.Kept.Row) * 4 / 5)
		})
		if err != nil {
			return nil, err
		}
		s.Parts, s.PartRows, s.Notes = append(s.Parts, part), append(s.PartRows, rows), append(s.Notes, notes...)
	}
	s.Kept.trim(j.Settings.Seed, most)
	return s, nil
}

type blockSample struct {
	*Sample
	rows  int
	bytes int64
}

// sampleBlock counts a block's rows, and decodes those whose hash is not above
// their class's ceiling. A stale ceiling only keeps rows that go later. It
// reuses the memory of spare.
func (r *roleReader) sampleBlock(b *table.Block, ceilings map[Class]uint64, spare *Kept) (*Sample, error) {
	if err := r.read(b, nil, nil); err != nil {
		return nil, err
	}
	s := newSample()
	s.Kept = spare.emptied()
	s.Skipped, s.Outcome, s.Matches = r.skipped, r.facts, r.matches
	for _, levels := range s.levelRoles() {
		r.noteLevels(r.cells(levels.role), levels.names)
	}
	treatment, strata := r.cells(roleTreatment), r.cells(roleStrata)
	kept, hash := &s.Kept, partHash(r.Settings.Seed, b.Part)
	var classCeilings []uint64
	var classRows []int64
	rows := []int32{}
	for i, y := range r.y {
		class := Class{Labeled: !math.IsNaN(y)}
		if treatment != nil {
			class.Arm = r.keys.Key(treatment.Words[i])
		}
		c := kept.classIndex(class)
		if int(c) == len(classRows) {
			ceiling, limited := ceilings[class]
			if !limited {
				ceiling = math.MaxUint64
			}
			classCeilings, classRows = append(classCeilings, ceiling), append(classRows, 0)
		}
		if classRows[c]++; strata != nil {
			s.Counts[Cell{class, r.keys.Key(strata.Words[i])}]++
		}
		if row := r.blockRow(i); rowHash(hash, b.First+int64(row)) <= classCeilings[c] {
			rows = append(rows, row)
			kept.add(b.Part, b.First+int64(row), b.Line(int(row)), c, y)
		}
	}
	for c := 0; strata == nil && c < len(classRows); c++ {
		s.Counts[Cell{Class: kept.Classes[c]}] = classRows[c]
	}
	if len(rows) == 0 {
		return s, nil
	}
	if len(rows) == b.Rows() {
		rows = nil
	}
	kept.reserve(0, len(r.layout.want))
	return s, b.Read(r.layout.want, rows, kept.Columns)
}

func (r *roleReader) noteLevels(cells *table.Column, names map[string]string) {
	for i := 0; cells != nil && i < len(r.y); i++ {
		if word := cells.Word(i); i == 0 || word != cells.Word(i-1) {
			if _, seen := names[r.keys.Key(word)]; !seen {
				names[r.keys.Key(word)] = word
			}
		}
	}
}

// mergeSamples joins samples that together cover every part, in order.
func (j *Job) mergeSamples(samples iter.Seq2[*Sample, error]) (*Sample, error) {
	all := newSample()
	for s, err := range samples {
		if err != nil {
			return nil, err
		}
		if err := j.absorb(all, s); err != nil {
			return nil, err
		}
		if most := j.mostKept(); all.Kept.largestClass()-most > most/4 {
			all.Kept.trim(j.Settings.Seed, most)
		}
		if err := j.checkMemory(len(all.Kept.Row) * 4 / 5); err != nil {
			return nil, err
		}
	}
	for part := range max(len(j.Parts), len(all.Parts)) {
		if part >= len(all.Parts) || part >= len(j.Parts) || all.Parts[part] != part {
			return nil, fmt.Errorf("the samples do not cover each of the %d input files once and in order: they go wrong at file %d", len(j.Parts), part+1)
		}
	}
	return all, nil
}

// classCounts sums the counts over strata.
func (s *Sample) classCounts() map[Class]int64 {
	counts := map[Class]int64{}
	for cell, rows := range s.Counts {
		counts[cell.Class] += rows
	}
	return counts
}

// fitRows is the number of rows of each class that the learners train on.
func (j *Job) fitRows(s *Sample) int {
	if j.Settings.FitRows != "" {
		return j.mostKept()
	}
	counts := s.classCounts()
	maps.DeleteFunc(counts, func(class Class, _ int64) bool { return !class.Labeled })
	rarest := slices.Min(append(slices.Collect(maps.Values(counts)), math.MaxInt32))
	return int(min(max(rowsPerRareRow*rarest, fewestFitRows), int64(j.mostKept())))
}
