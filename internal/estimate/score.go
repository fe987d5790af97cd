package estimate

import (
	"context"
	"fmt"
	"slices"

	"drss/internal/fault"
	"drss/internal/models"
	"drss/internal/table"
)

// Score is the third stage. It streams one part past the fitted models, into
// sums. rows may be nil, and must have been started with RowFields.
func (j *Job) Score(ctx context.Context, fit *Fit, part int, rows RowWriter) (*Sums, error) {
	type scored struct {
		sums *Sums
		rows []table.Column
	}
	total, tallies := fit.newSums(part), fit.tallies()
	err := scanScored(ctx, j, fit, part, "score", nil, func(s *scorer) (scored, error) {
		out := scored{sums: fit.newSums(part)}
		out.sums.sum(&s.set, tallies)
		out.sums.Gaps, out.sums.Heaviest = s.gaps, s.heaviest()
		if rows != nil {
			out.rows = s.scoreColumns()
		}
		return out, nil
	}, func(block scored) error {
		total.add(block.sums)
		if err := j.checkClusterMemory(&total.Clusters); err != nil || rows == nil {
			return err
		}
		return rows.Write(block.rows)
	})
	return total, err
}

func (j *Job) checkClusterMemory(c *ClusterSums) error {
	const bytesPerKey = 96
	if needed := baseBytes + int64(bytesPerKey*len(c.Keys)+8*cap(c.Values)); j.Memory > 0 && needed > j.Memory {
		return fmt.Errorf("the %s of %s seen so far need more than the %d MiB of --memory; raise it", count(len(c.Keys), "cluster"), fault.Quote(j.Settings.Cluster), j.Memory>>20)
	}
	return nil
}

// scanScored calls work for each block of a part, with a scorer that holds its
// rows and their predictions. work may read the columns in more from the block.
func scanScored[Out any](ctx context.Context, j *Job, fit *Fit, part int, stage string, more []table.Request,
	work func(*scorer) (Out, error), consume func(Out) error,
) error {
	type done struct {
		out         Out
		rows, bytes int64
	}
	if part < 0 || part >= len(j.Parts) || fit.Parts != len(j.Parts) {
		return fmt.Errorf("the fit is for %d input files, and cannot score file %d of %d", fit.Parts, part+1, len(j.Parts))
	}
	newWorker := func() func(*table.Block) (done, error) {
		s := j.newScorer(fit)
		return func(b *table.Block) (done, error) {
			d := done{rows: int64(b.Rows()), bytes: b.Bytes()}
			err := s.load(b)
			if err == nil {
				d.out, err = work(s)
			}
			return d, err
		}
	}
	var rows int64
	want, total := slices.Concat(j.layout.want[:j.layout.roles], j.scoredColumns(fit), more), j.totalBytes()
	_, err := table.Scan(ctx, j.stack, part, want, j.Workers, newWorker, func(d done) error {
		rows += d.rows
		j.advance(stage, d.bytes, total)
		return consume(d.out)
	})
	if err == nil && rows != fit.PartRows[part] {
		return fmt.Errorf("%s %w", j.Parts[part].Name(), errChanged)
	}
	return err
}

// scoredColumns lists the covariates, unless the sample had every row, and
// then the columns to regress on.
func (j *Job) scoredColumns(fit *Fit) (want []table.Request) {
	var at []int
	if !fit.Whole {
		at = fit.Covariates.At
	}
	if fit.Regression != nil {
		at = slices.Concat(at, fit.Regression.On.At)
	}
	for _, i := range at {
		want = append(want, j.layout.want[i])
	}
	return want
}

// A scorer gives blocks their predictions. It is for one goroutine.
type scorer struct {
	*roleReader
	fit            *Fit
	coder          *coder
	want           []table.Request
	cells          []table.Column
	covariates, on *table.Encoder
	subset         models.Frame

	// Of the last block.
	set   rowSet
	folds [][]uint8 // by repeat
	gaps  []int64
}

func (j *Job) newScorer(fit *Fit) *scorer {
	s := &scorer{roleReader: j.newRoleReader(), fit: fit, coder: fit.Coding.newCoder(j.layout), want: j.scoredColumns(fit), folds: make([][]uint8, len(fit.Folding.Kept))}
	s.cells, s.set.arena, s.set.scratch = make([]table.Column, len(s.want)), new(arena), new(arena)
	if !fit.Whole {
		s.covariates = table.NewEncoder(fit.Covariates.Encodings)
	}
	if fit.Regression != nil {
		s.on = table.NewEncoder(fit.Regression.On.Encodings)
	}
	return s
}

func (s *scorer) load(b *table.Block) error {
	if err := s.read(b, s.want, s.cells); err != nil {
		return err
	}
	u, err := s.coder.code(s.y, s.columns)
	if err != nil {
		return fmt.Errorf("%s %w", s.Parts[b.Part].Name(), err)
	}
	if row, role, problem := u.checkKnown(s.fit.Data.Binary); problem != "" {
		return s.fault(role, row, problem)
	}
	s.set = rowSet{units: u, fit: s.fit, arena: s.set.arena, scratch: s.set.scratch, keptAt: resize(s.set.keptAt, u.rows())}
	s.set.arena.used, s.gaps = 0, make([]int64, len(s.fit.Covariates.At))
	x, first := (*models.Frame)(nil), 0
	if s.covariates != nil {
		if x, err = s.encode(s.covariates, 0, s.gaps); err != nil {
			return err
		}
		first = len(s.gaps)
	}
	if s.on != nil {
		if err := s.encodeTerms(first); err != nil {
			return err
		}
	}
	if fresh := s.findFolds(); fresh > 0 && x == nil {
		return fmt.Errorf("%s %w", s.Parts[b.Part].Name(), errChanged)
	}
	s.predict(x)
	return nil
}

// encode turns the decoded columns from first on into features.
func (s *scorer) encode(encoder *table.Encoder, first int, gaps []int64) (*models.Frame, error) {
	x, at, bad := encoder.Encode(s.set.rows(), s.cells[first:])
	if bad != nil {
		return nil, s.cellFault(first+at, bad)
	}
	for c, n := range encoder.Gaps {
		gaps[c] = int64(n)
	}
	return x, nil
}

func (s *scorer) cellFault(at int, bad *table.BadCell) error {
	bad.Row = int(s.blockRow(bad.Row))
	return s.block.Fault(s.want[at].Column, bad)
}

func (s *scorer) encodeTerms(first int) error {
	gaps := make([]int64, len(s.on.Gaps))
	x, err := s.encode(s.on, first, gaps)
	if err != nil {
		return err
	}
	for c, row := range s.on.Unseen {
		if row >= 0 {
			return s.cellFault(first+c, &table.BadCell{Row: row, Value: s.cells[first+c].Text(row), Problem: "is a level too rare to be in the fitting sample, " +
				"so it can have no coefficient; merge it with another, or raise --fit-rows"})
		}
	}
	s.gaps, s.set.terms = append(s.gaps, gaps...), s.fit.Regression.terms(x, s.set.arena)
	return nil
}

// findFolds gives each row its folds, and returns how many rows were not kept.
func (s *scorer) findFolds() (fresh int) {
	folding, b, seed := &s.fit.Folding, s.block, s.Settings.Seed
	next, hash := folding.keptFrom(b.Part, b.First), partHash(seed, b.Part)
	for repeat := range s.folds {
		s.folds[repeat] = resize(s.folds[repeat], s.set.rows())
	}
	for i := range s.set.rows() {
		row, like := b.First+int64(s.blockRow(i)), int32(none)
		var fold uint8
		if s.set.keptAt[i] = none; next < len(folding.Row) && folding.Row[next] == row && int(folding.Part[next]) == b.Part {
			s.set.keptAt[i], like = int32(next), int32(next)
			next++
		} else if fresh++; s.Settings.FoldColumn != "" {
			fold = uint8(s.set.fold[i])
		} else if s.set.cluster == nil {
			fold = folding.hashedFold(seed, rowHash(hash, row))
		} else if at, seen := slices.BinarySearch(folding.Clusters, s.set.cluster[i]); seen {
			like = folding.ClusterRow[at]
		} else {
			fold = folding.hashedFold(seed, s.set.cluster[i])
		}
		for repeat, folds := range s.folds {
			if folds[i] = fold; like != none {
				folds[i] = folding.Kept[repeat][like]
			}
		}
	}
	return fresh
}

// predict looks up the kept rows' predictions, and computes the others'.
func (s *scorer) predict(x *models.Frame) {
	set := &s.set
	set.links = make([][][]float64, len(s.fit.Nuisances))
	for n, nuisance := range s.fit.Nuisances {
		for _, kept := range nuisance.Kept {
			link := set.vector()
			for i, at := range set.keptAt {
				if at != none {
					link[i] = kept[at]
				}
			}
			set.links[n] = append(set.links[n], link)
		}
	}
	if x == nil {
		return
	}
	covariates := len(x.Features)
	x = withStrata(x, set.units, max(1, len(s.fit.Coding.Strata.Keys)))
	buffer, rows := set.vector(), make([]int32, 0, set.rows())
	for fold := range s.fit.Folding.Count {
		for repeat, folds := range s.folds {
			// Without clusters, a row that was not kept has one fold in all repeats.
			if repeat == 0 || set.cluster != nil {
				rows = rows[:0]
				for i, own := range folds {
					if int(own) == fold && set.keptAt[i] == none {
						rows = append(rows, int32(i))
					}
				}
				x.SubsetInto(&s.subset, rows)
			}
			for n := 0; len(rows) > 0 && n < len(s.fit.Nuisances); n++ {
				nuisance, frame := &s.fit.Nuisances[n], s.subset
				if repeat >= len(nuisance.Models) {
					continue
				}
				if !nuisance.WithStrata {
					frame.Features = frame.Features[:covariates]
				}
				nuisance.Models[repeat][fold].Predict(&frame, buffer[:len(rows)])
				scatter(set.links[n][repeat], rows, buffer)
			}
		}
	}
}

func (s *scorer) place(i int) Place {
	p := Place{File: s.block.Part + 1, Row: s.block.First + int64(s.blockRow(i)) + 1}
	if ids := s.roleReader.cells(roleID); ids != nil {
		p.ID = ids.Word(i)
	}
	return p
}

func (s *scorer) heaviest() [][]HeavyRow {
	v, byArm := s.set.view(pooled), make([][]HeavyRow, len(s.set.labeled))
	for arm, labeled := range v.labeled {
		for _, i := range labeled {
			rows, weight := byArm[arm], v.weight[i]*v.inverse(arm, i)
			if len(rows) < heavyRows || weight > rows[len(rows)-1].Share {
				byArm[arm] = heaviestOf(append(rows, HeavyRow{s.place(int(i)), v.chance[arm][i], weight}))
			}
		}
	}
	return byArm
}
