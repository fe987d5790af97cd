package input

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"drss/internal/io/cell"
	"drss/internal/spec/option"
	"drss/internal/table"
	"drss/internal/warning"
)

// A part is a format's part, watched for changes and measured in stored bytes.
type part struct {
	table.Part
	source *source
	// streamed is set for text, whose batches account for what was read for them.
	streamed bool
	keeper   *keeper // nil unless it is a large compressed text
	consumed atomic.Int64
	// doubt is the first note on the text's encoding.
	doubt atomic.Pointer[warning.Warning]
	// notes are about the choice of files, and go with the first of them.
	notes []warning.Warning
}

func openPart(ctx context.Context, s *source, spool *spool, opts cell.Options) (*part, error) {
	layers, head, err := s.peel(ctx)
	if err != nil {
		return nil, err
	}
	if err := refuse(s.name, head, foreignBinaries); err != nil {
		return nil, err
	}
	p := &part{source: s}
	i := slices.IndexFunc(binaryFormats, func(f binaryFormat) bool { return f.is(head) })
	if i < 0 {
		if err := p.openText(ctx, layers, head, opts); err != nil {
			return nil, err
		}
		return p, nil
	}
	open, size := s.open, s.size
	if len(layers) > 0 {
		held, err := s.unpacked(ctx, layers, spool, unpackLimit(s.size))
		if err != nil {
			return nil, err
		}
		open, size = shared(held), held.Size()
	}
	p.Part, err = binaryFormats[i].open(s.name, open, size, opts)
	return p, err
}

func (p *part) openText(ctx context.Context, layers []wrapper, head []byte, opts cell.Options) error {
	s := p.source
	charset, err := detectCharset(head, opts)
	if err != nil {
		return err
	}
	whole := len(head) < headBytes
	head, err = charset.encoding.NewDecoder().Bytes(head[charset.markSize:])
	if err != nil {
		return fmt.Errorf("%s cannot be decoded: %w; check %s", s.name, err, option.Encoding)
	}
	if whole && len(bytes.TrimSpace(head)) == 0 {
		remedy := "export it again"
		if s.name == "stdin" {
			remedy = "name a file, or check the command before the pipe"
		}
		return fmt.Errorf("%s %w; %s", s.name, errEmpty, remedy)
	}
	if err := refuse(s.name, head, foreignTexts); err != nil {
		return err
	}
	i := slices.IndexFunc(textFormats, func(f textFormat) bool { return f.is(head) })
	if i < 0 {
		return fmt.Errorf("%s is neither text nor a known format; %s", s.name, exportText)
	}
	p.streamed = true
	if len(layers) > 0 && s.size >= minKeptStored {
		p.keeper = &keeper{stored: s.size}
	}
	// A format may read the whole text to open it. A scan has its own context.
	defer func() { ctx = context.WithoutCancel(ctx) }()
	p.Part, err = textFormats[i].open(s.name, func() (io.ReadCloser, error) {
		if kept := p.keeper.reopen(&p.consumed); kept != nil {
			return kept, nil
		}
		text, err := s.unpack(ctx, layers, &p.consumed)
		if err != nil {
			return nil, err
		}
		text.Reader, err = charset.decode(s.name, text.Reader, p.report)
		if err != nil {
			_ = text.Close()
			return nil, err
		}
		text.Reader = p.keeper.tee(text.Reader)
		return text, nil
	}, s.size, opts)
	return err
}

func (p *part) report(note warning.Warning) { p.doubt.CompareAndSwap(nil, &note) }

func (p *part) Size() int64   { return p.source.size }
func (p *part) stamp() string { return p.source.stamp }

func (p *part) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	if err := p.source.unchanged(); err != nil {
		return nil, err
	}
	p.consumed.Store(0)
	scale := float64(p.source.size) / float64(max(1, p.Part.Size()))
	notes, err := p.Part.Scan(ctx, columns, func(b table.Batch) error {
		if p.streamed {
			return emit(measured{b, p.consumed.Swap(0)})
		}
		return emit(measured{b, int64(float64(b.Bytes()) * scale)})
	})
	// A change explains any other failure, so it is reported instead.
	if changed := p.source.unchanged(); changed != nil {
		return nil, changed
	}
	if doubt := p.doubt.Load(); doubt != nil {
		notes = append(slices.Clip(notes), *doubt)
	}
	return slices.Concat(p.notes, notes), err
}

type measured struct {
	table.Batch
	bytes int64
}

func (m measured) Bytes() int64 { return m.bytes }
