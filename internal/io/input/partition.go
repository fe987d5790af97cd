package input

import (
	"context"
	"net/url"
	"os"
	"path/filepath"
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
	if value == "__HIVE_DEFAULT_PARTITION__" {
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
	// constants holds two cells for each added column: as it reads, and as text.
	constants []table.Column
}

// withPartitions adds the columns that the file does not hold itself.
func (p *part) withPartitions(partitions []partition, opts cell.Options) table.Part {
	if len(partitions) == 0 {
		return p
	}
	out := &partitioned{part: p, fields: slices.Clone(p.Fields()), own: len(p.Fields())}
	parser := cell.NewParser(opts)
	for _, folder := range partitions {
		if slices.ContainsFunc(p.Fields(), func(f table.Field) bool { return f.Name == folder.key }) {
			continue
		}
		var constant table.Column
		constant.Reset(2)
		parser.Set(&constant, 0, []byte(folder.value), cell.Point, false)
		parser.Set(&constant, 1, []byte(folder.value), cell.Point, true)
		out.fields, out.constants = append(out.fields, table.Field{Name: folder.key}), append(out.constants, constant)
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
		reading := 0
		if request.AsText {
			reading = 1
		}
		dst[i].Reset(0)
		for range n {
			dst[i].Append(&b.part.constants[request.Column-b.part.own], reading)
		}
	}
	return nil
}
