package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"drss/internal/io/output"
	"drss/internal/report"
	"drss/internal/result"
	"drss/internal/table"
	"drss/internal/warning"
)

var formatByEnding = map[string]string{".json": report.JSON, ".csv": report.CSV, ".md": report.Markdown, ".tex": report.LaTeX}

// An outlet is where a command's output goes. Its files are started before the
// work, so that one that cannot be written is found out early.
type outlet struct {
	*app
	*options
	style  report.Style
	result *output.File // nil for stdout
	rows   *rowFile     // nil without --scores

	pageFile *output.File // nil without --report
}

// newOutlet must follow a call of checkTargets.
func (a *app) newOutlet(o *options) (*outlet, error) {
	out := &outlet{app: a, options: o, style: report.Style{
		Format: cmp.Or(o.format, formatByEnding[strings.ToLower(filepath.Ext(o.output))], report.Table),
		Color:  o.output == "" && output.IsTerminal(a.stdout) && os.Getenv("NO_COLOR") == "" && understandsEscapes(),
	}}
	var err error
	if o.output != "" {
		out.result, err = a.create(o.output)
	}
	if o.scores != "" && err == nil {
		out.rows = &rowFile{name: o.scores}
		if o.picks != "" {
			out.rows.dialect = dialectFor(picksOptions(&o.settings))
		}
		out.rows.file, err = a.create(o.scores)
	}
	if o.page != "" && err == nil {
		out.pageFile, err = a.create(o.page)
	}
	return out, err
}

// understandsEscapes is false in Windows' old console, which would print them.
func understandsEscapes() bool {
	return os.Getenv("TERM") != "dumb" && (runtime.GOOS != "windows" || os.Getenv("WT_SESSION") != "")
}

func (out *outlet) rowWriter() table.RowWriter {
	if out.rows == nil {
		return nil
	}
	return out.rows
}

func (out *outlet) publishResult(ctx context.Context, res *result.Result) error {
	res.Version, res.Digits = version(), out.digits
	unmet, err := checkRequirements(out.required, res)
	if err == nil {
		err = out.writePage(res)
	}
	if err != nil {
		return err
	}
	err = out.publish(ctx, res.Warnings, func(w io.Writer) error {
		return report.WriteResult(w, out.style, res, followUp(res, out.picks, out.given))
	})
	for _, note := range reversedGates(out.required, res) {
		out.say("note: %s", note)
	}
	if unmet != nil && (err == nil || errors.Is(err, errStrict)) {
		return unmet
	}
	return err
}

// publish writes every file before it puts any in place, and stdout last.
func (out *outlet) publish(ctx context.Context, warnings []warning.Warning, render func(io.Writer) error) error {
	var text bytes.Buffer
	err := render(&text)
	var files []*output.File
	if out.rows != nil && err == nil {
		files, err = append(files, out.rows.file), out.rows.close()
	}
	if out.pageFile != nil {
		files = append(files, out.pageFile)
	}
	if out.result != nil && err == nil {
		files = append(files, out.result)
		_, err = out.result.Write(text.Bytes())
	}
	if out.picks != "" && err == nil {
		err = out.protectEarlierPicks(ctx)
	}
	err = cmp.Or(err, ctx.Err())
	for i := 0; i < len(files) && err == nil; i++ {
		err = files[i].Commit()
	}
	if out.result == nil && err == nil {
		_, err = text.WriteTo(out.screen())
	}
	if err != nil && !errors.Is(err, errClosedPipe) {
		return err
	}
	if out.style.Format != report.JSON {
		for _, w := range warnings {
			out.say("warning (%s): %s", w.Code, w.Message)
		}
	}
	if out.failsStrict(warnings) {
		return errStrict
	}
	return nil
}

// screen is stdout. Only a table, whose text has been made harmless, may colour a terminal.
func (out *outlet) screen() io.Writer {
	if out.style.Color && out.style.Format == report.Table {
		return pipe{out.stdout}
	}
	return pipe{output.Tame(out.stdout)}
}

// A rowFile receives --scores or --picks.
type rowFile struct {
	output.Rows
	name    string
	dialect output.Dialect
	file    *output.File
}

func (r *rowFile) DeclaresTypes() bool { return output.DeclaresTypes(r.name) }

func (r *rowFile) Start(fields []table.RowField) (err error) {
	r.Rows, err = r.dialect.NewRows(r.file, r.name, fields)
	return err
}

func (r *rowFile) close() error {
	if r.Rows == nil {
		return errors.New("this run has no rows to write to " + r.name)
	}
	return r.Close()
}
