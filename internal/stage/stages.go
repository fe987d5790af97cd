package stage

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"drss/internal/estimate"
	"drss/internal/estimate/sampling"
	"drss/internal/result"
	"drss/internal/stage/stored"
	"drss/internal/table"
)

func (r *Run) sampleHeader(task Task) header {
	first, last := task.Files(len(r.Manifest.Parts))
	return header{Kind: kindSample, Run: r.id, First: first, Last: last}
}

func (r *Run) fitHeader() header { return header{Kind: kindFit, Run: r.id} }

func (r *Run) scoreHeader(kind string, fit file, part int) header {
	return header{Kind: kind, Run: r.id, Fit: fit.checksum, First: part, Last: part}
}

// Sample samples the task's files, unless that has been done.
func (r *Run) Sample(ctx context.Context, job *estimate.Job, task Task) error {
	h := r.sampleHeader(task)
	if r.closed || h.Last < h.First || r.has(h) {
		return nil
	}
	var parts []int
	for part := h.First; part <= h.Last; part++ {
		parts = append(parts, part-1)
	}
	sample, err := job.Sample(ctx, parts)
	if err != nil {
		return err
	}
	return write(r.create, r.path(h), h, encode(sample))
}

// Fit trains the models on all samples, unless that has been done. The job may compare the
// methods though the run's settings do not, for a report.
func (r *Run) Fit(ctx context.Context, job *estimate.Job) error {
	h := r.fitHeader()
	if f, err := r.fitFile(); err == nil && r.serves(f, job.Settings.Compare) {
		return nil
	}
	files, err := r.gather(kindSample, "")
	samples := loadAll[sampling.Sample](files)
	if err != nil && r.Redoes != nil {
		samples = func(yield func(*sampling.Sample, error) bool) { yield(job.Sample(ctx, job.AllParts())) }
	} else if err != nil {
		return err
	}
	fit, err := job.Fit(ctx, samples)
	if err != nil {
		return err
	}
	summary, err := stored.NewSummary(&fit.Summary)
	if err != nil {
		return err
	}
	// The models come last, so that a build that only combines need not know them.
	return write(r.create, r.path(h), h, encode(summary, fit.Models))
}

func (r *Run) fitFile() (file, error) {
	f, err := r.own(r.path(r.fitHeader()), kindFit, "")
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s is missing the fit stage; run %s", r.Dir, r.command(kindFit))
	}
	return f, err
}

// serves reports whether a fit can stay. If compare is set, it must have the other methods.
func (r *Run) serves(fit file, compare bool) bool {
	if !compare || r.closed {
		return true
	}
	summary, err := readSummary(fit)
	return err == nil && summary.Setup.Settings.Compare
}

func (r *Run) loadFit() (file, *estimate.Fit, error) {
	f, err := r.fitFile()
	if err != nil {
		return f, nil, err
	}
	fit := new(estimate.Fit)
	return f, fit, f.read(func(next func(any) error) error {
		var summary stored.Summary
		if err := next(&summary); err != nil {
			return err
		}
		restored, err := summary.Restore()
		if err != nil {
			return err
		}
		fit.Summary = *restored
		return next(&fit.Models)
	})
}

func (r *Run) scored(fit file, part int, keepRows bool) bool {
	return r.has(r.scoreHeader(kindScore, fit, part)) && (!keepRows || r.has(r.scoreHeader(kindRows, fit, part)))
}

// Score scores those of the task's files that have not been. With keepRows it
// also keeps each row's scores, for Combine to write.
func (r *Run) Score(ctx context.Context, job *estimate.Job, task Task, keepRows bool) error {
	if r.closed {
		return nil
	}
	if r.Redoes != nil {
		if err := r.Fit(ctx, job); err != nil {
			return err
		}
	}
	source, fit, err := r.loadFit()
	if err != nil {
		return err
	}
	first, last := task.Files(len(r.Manifest.Parts))
	for part := first; part <= last; part++ {
		if r.scored(source, part, keepRows) {
			continue
		}
		var sums *estimate.Sums
		if h := r.scoreHeader(kindRows, source, part); keepRows {
			err = write(r.create, r.path(h), h, func(encoder *gob.Encoder) (err error) {
				rows := rowEncoder{encoder}
				if err = rows.Start(job.RowFields(fit)); err == nil {
					sums, err = job.Score(ctx, fit, part-1, rows)
				}
				return err
			})
		} else {
			sums, err = job.Score(ctx, fit, part-1, nil)
		}
		if h := r.scoreHeader(kindScore, source, part); err == nil {
			err = write(r.create, r.path(h), h, encode(stored.NewSums(sums)))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type rowEncoder struct{ *gob.Encoder }

func (e rowEncoder) Start(fields []table.RowField) error { return e.Encode(fields) }
func (e rowEncoder) Write(columns []table.Column) error  { return e.Encode(columns) }

// Combine gives the result, and sends the kept rows to rows unless it is nil.
// It reads no input file.
func (r *Run) Combine(rows table.RowWriter) (*result.Result, error) {
	source, err := r.fitFile()
	if err != nil {
		return nil, err
	}
	scores, err := r.gather(kindScore, source.checksum)
	if err != nil {
		return nil, err
	}
	summary, sums, err := readSums(source, scores)
	if err != nil {
		return nil, err
	}
	res, err := summary.Combine(sums)
	if err != nil {
		return nil, err
	}
	settings, err := r.Manifest.DecodeSettings()
	res.Settings.Skip = settings.Skip
	if err == nil && rows != nil {
		err = r.replay(source, rows)
	}
	return res, err
}

func (r *Run) replay(fit file, rows table.RowWriter) error {
	files, err := r.gather(kindRows, fit.checksum)
	for i := 0; i < len(files) && err == nil; i++ {
		err = files[i].read(func(next func(any) error) error {
			var fields []table.RowField
			err := next(&fields)
			if err == nil && i == 0 {
				err = rows.Start(fields)
			}
			for err == nil {
				var columns []table.Column
				if err = next(&columns); errors.Is(err, io.EOF) {
					return nil
				} else if err == nil {
					err = rows.Write(columns)
				}
			}
			return err
		})
	}
	return err
}
