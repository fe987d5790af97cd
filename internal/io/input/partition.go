package input

import (
	"context"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"drss/internal/io/cell"
	"drss/internal/table"
	"drss/internal/warning"
)

// A partition is a folder named key=value, which stands for a constant column.
type partition struct{ key, value string }

func parsePartition(folder string) (partition, bool) {
	key, value, ok := strings.Cut(folder, "=")
	// These are how Hive and DuckDB name the folder of rows without a value.
	if value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL" {
		value = ""
	}
	return partition{cell.Name(unescape(key)), unescape(value)}, ok && key != ""
}

// partitionsOf reads the folders of a path.
func partitionsOf(folders []string) (partitions []partition) {
	for _, folder := range folders {
		if p, ok := parsePartition(folder); ok {
			partitions = append(partitions, p)
		}
	}
	return partitions
}

// varyingPartitions returns the partitions in each path, less those that all
// the paths share.
func varyingPartitions(paths []string) [][]partition {
	all, uses := make([][]partition, len(paths)), map[partition]int{}
	for i, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			path = filepath.Dir(path)
		}
		all[i] = partitionsOf(strings.Split(filepath.ToSlash(filepath.Clean(path)), "/"))
		for _, p := range all[i] {
			uses[p]++
		}
	}
	for i := range all {
		all[i] = slices.DeleteFunc(all[i], func(p partition) bool { return uses[p] >= len(paths) })
	}
	return all
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// A partitioned part has its folders' columns after its own.
type partitioned struct {
	*part
	fields []table.Field
	own    int
	// values holds the text of each added column.
	values []string
	opts   cell.Options
}

// withPartitions adds the columns that the file does not hold itself. They
// are declared as text, so that 02139 is a code and NA may be a name.
func (p *part) withPartitions(partitions []partition, opts cell.Options) table.Part {
	if len(partitions) == 0 {
		return p
	}
	out := &partitioned{part: p, fields: slices.Clone(p.Fields()), own: len(p.Fields()), opts: opts}
	for _, folder := range partitions {
		if slices.ContainsFunc(p.Fields(), func(f table.Field) bool { return f.Name == folder.key }) {
			continue
		}
		out.fields = append(out.fields, table.Field{Name: folder.key, Text: true})
		out.values = append(out.values, folder.value)
	}
	return out
}

func (p *partitioned) Fields() []table.Field { return p.fields }

func (p *partitioned) Scan(ctx context.Context, columns []int, emit func(table.Batch) error) ([]warning.Warning, error) {
	stored := slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return column >= p.own })
	return p.part.Scan(ctx, stored, func(b table.Batch) error { return emit(partitionedBatch{b, p}) })
}

type partitionedBatch struct {
	table.Batch
	part *partitioned
}

func (b partitionedBatch) Read(want []table.Request, rows []int32, dst []table.Column) error {
	n := len(rows)
	if rows == nil {
		n = b.Rows()
	}
	var stored []table.Request
	var columns []table.Column
	for i, request := range want {
		if request.Column < b.part.own {
			stored, columns = append(stored, request), append(columns, dst[i])
		}
	}
	if err := b.Batch.Read(stored, rows, columns); err != nil {
		return err
	}
	for i, request := range want {
		if request.Column < b.part.own {
			dst[i], columns = columns[0], columns[1:]
			continue
		}
		constant := b.part.constant(request)
		dst[i].Reset(0)
		for range n {
			dst[i].Append(&constant, 0)
		}
	}
	return nil
}

// timeUnit matches the keys whose values get a leading zero only to sort well, as in month=01.
var timeUnit = regexp.MustCompile(`(?i)(^|_)(quarter|month|week|day|hour|minute)$`)

// constant reads the one cell of an added column.
func (p *partitioned) constant(request table.Request) (constant table.Column) {
	text, parser := []byte(p.values[request.Column-p.own]), cell.NewParser(p.opts)
	isCode := table.IsPaddedCode(cell.Trim(text)) && !timeUnit.MatchString(p.fields[request.Column].Name)
	constant.Reset(1)
	parser.Set(&constant, 0, text, cell.Point, request.AsText || isCode)
	if request.Literal {
		parser.KeepMark(&constant, 0, text)
	}
	return constant
}
