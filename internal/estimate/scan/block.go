package scan

import (
	"fmt"

	"drss/internal/base/num"
	"drss/internal/estimate/dataset"
	"drss/internal/estimate/estimator"
	"drss/internal/models"
	"drss/internal/result"
	"drss/internal/spec/option"
	"drss/internal/table"
)

// A Block is rows of a file with their predictions. Its memory serves the next block too.
type Block struct {
	*estimator.Block
	Source *table.Block
	// Folds holds each row's fold, by repeat.
	Folds [][]uint8
	// Gaps counts those of each covariate, and then of each column to regress on.
	Gaps []int64
	// Scratch is for the pass's own work.
	Scratch *num.Arena

	scanner        *Scanner
	reader         *dataset.Reader
	coder          *dataset.Coder
	want           []table.Request
	cells          []table.Column
	covariates, on *table.Encoder
	subset         models.Frame
}

func (s *Scanner) newBlock() *Block {
	b := &Block{
		Block: &estimator.Block{Arena: new(num.Arena)}, Folds: make([][]uint8, s.Setup.Repeats), Scratch: new(num.Arena),
		scanner: s, reader: s.Table.NewReader(), coder: s.Setup.Coding.NewCoder(s.Table), want: s.encodedColumns(),
	}
	b.cells = make([]table.Column, len(b.want))
	if !s.Models.Whole {
		b.covariates = table.NewEncoder(s.Models.Covariates.Encodings)
	}
	if s.Models.Model != nil && s.Models.Terms != nil {
		b.on = table.NewEncoder(s.Models.On.Encodings)
	}
	return b
}

func (b *Block) load(source *table.Block) error {
	s := b.scanner
	if err := b.reader.Read(source, b.want, b.cells); err != nil {
		return err
	}
	name := s.Table.Stack.Parts[source.Part].Name()
	rows, err := b.coder.Code(b.reader.Y, b.reader.Columns)
	if err != nil {
		return fmt.Errorf("%s %w", name, err)
	}
	if row, role, problem := rows.CheckKnown(s.Models.PredictsProbabilities); problem != "" {
		return b.reader.Fault(role, row, problem)
	}
	b.Arena.Reset()
	b.Block = &estimator.Block{
		Rows: rows.Of(0, s.Setup.Known), Setup: s.Setup, Model: s.Models.Model, Arena: b.Arena,
		KeptAt: num.Resize(b.KeptAt, rows.Len()),
	}
	b.Source, b.Gaps = source, make([]int64, len(s.Models.Covariates.At))
	if b.Model == nil {
		return nil
	}
	for k, setup := range s.Setup.Others {
		b.Others = append(b.Others, &estimator.Block{
			Rows: rows.Of(1+k, setup.Known), Setup: setup, Model: b.Model.Others[k], Arena: b.Arena, KeptAt: b.KeptAt,
		})
	}
	x, first := (*models.Frame)(nil), 0
	if b.covariates != nil {
		if x, err = b.encode(b.covariates, 0, b.Gaps); err != nil {
			return err
		}
		first = len(b.Gaps)
	}
	if b.on != nil {
		if err := b.encodeTerms(first); err != nil {
			return err
		}
	}
	if fresh := b.findFolds(); fresh > 0 && x == nil {
		return fmt.Errorf("%s %w", name, dataset.ErrChanged)
	}
	if all := b.lookUp(); x != nil {
		b.predict(x, all)
	}
	return nil
}

// encode turns the decoded columns from first on into features.
func (b *Block) encode(encoder *table.Encoder, first int, gaps []int64) (*models.Frame, error) {
	x, at, bad := encoder.Encode(b.Len(), b.cells[first:])
	if bad != nil {
		return nil, b.cellFault(first+at, bad)
	}
	for c, n := range encoder.Gaps {
		gaps[c] = int64(n)
	}
	return x, nil
}

func (b *Block) cellFault(at int, bad *table.BadCell) error {
	bad.Row = int(b.reader.BlockRow(bad.Row))
	return b.Source.Fault(b.want[at].Column, bad)
}

func (b *Block) encodeTerms(first int) error {
	gaps := make([]int64, len(b.on.Gaps))
	x, err := b.encode(b.on, first, gaps)
	if err != nil {
		return err
	}
	for c, row := range b.on.Unseen {
		if row >= 0 {
			problem := "is a level too rare to be in the fitting sample, so it can have no coefficient; " +
				"merge it with another, or raise " + option.FitRows.String()
			return b.cellFault(first+c, &table.BadCell{Row: row, Value: b.cells[first+c].Text(row), Problem: problem})
		}
	}
	b.Gaps, b.Terms = append(b.Gaps, gaps...), models.TermColumns(b.Model.Terms, x, b.Arena)
	return nil
}

// Place says where row i stands in the input.
func (b *Block) Place(i int) result.Place {
	p := result.Place{File: b.Source.Part + 1, Row: b.Source.Position(int(b.reader.BlockRow(i))) + 1}
	if ids := b.reader.Cells(dataset.RoleID); ids != nil {
		p.ID = ids.Word(i)
	}
	return p
}
