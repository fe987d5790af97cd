package cli

import (
	"cmp"
	"context"

	"drss/internal/base/fault"
	"drss/internal/cli/picksfile"
	"drss/internal/io/cell"
	"drss/internal/io/delimited"
	"drss/internal/io/output"
	"drss/internal/spec"
)

// unitePicksAndScores gives both options the file of a plan's picks, whichever named it.
func (o *options) unitePicksAndScores() error {
	if o.picks != "" && o.scores != "" && o.picks != o.scores {
		return fault.Usage("in a plan, --scores is another name for --picks; give one of them")
	}
	o.picks = cmp.Or(o.picks, o.scores)
	o.scores = o.picks
	return nil
}

// picksOptions returns the options with which the picks will be read. They are plain CSV in UTF-8,
// unless a file of labels needs the same options again.
func picksOptions(s *spec.Settings) cell.Options {
	if s.Labels == "" {
		return cell.Options{}
	}
	return cell.Options{Delimiter: s.Delimiter, Decimal: s.Decimal, Encoding: s.Encoding, Skip: s.Skip}
}

// dialectFor is how to write a file that will be read with these options. They have been checked.
func dialectFor(opts cell.Options) output.Dialect {
	separator, _ := delimited.ParseDelimiter(opts.Delimiter)
	mark, _ := opts.Mark()
	dialect := output.Dialect{Separator: separator, DecimalComma: mark == cell.Comma, ByteOrderMark: opts.Encoding != ""}
	if opts.Skip != nil {
		dialect.BlankLines = *opts.Skip
	}
	return dialect
}

// protectEarlierPicks comes just before the picks replace a file, since someone may be typing into that.
func (out *outlet) protectEarlierPicks(ctx context.Context) error {
	s := &out.settings
	backup, err := picksfile.Replacement{
		File: out.rows.file, Name: out.rows.name, Outcome: s.Outcome, Labeled: s.Labeled, Options: picksOptions(s),
	}.MakeRoom(ctx)
	if backup != "" {
		out.say("note: %s held cells that the new picks lack, and is kept as %s", out.rows.name, backup)
	}
	return err
}
