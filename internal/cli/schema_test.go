package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"drss/internal/estimate/estimand/list"
	"drss/internal/result"
	"drss/internal/spec"
	"drss/internal/table"
)

const schemaPath = "../../docs/result.schema.json"

func TestOutputsFollowTheSchema(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile(schemaPath)
	if err != nil {
		t.Fatal(err)
	}
	validate := func(output []byte) error {
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(output))
		return cmp.Or(err, schema.Validate(value))
	}
	path := awkwardTable(t)
	for _, command := range append(questions(path),
		[]string{"mean", path, "-y", "<script>", "--repeats", "1", "--folds", "2"},
		[]string{"inspect", path},
		[]string{"inspect", path, "--where", "event == 1", "--derive", "twice = 2 * event"},
		[]string{"mean", path, "-y", "twice", "-x", "drug", "--where", "not missing(drug)", "--derive", "twice = 2 * event"},
		[]string{"simulate", "--from", path, "-y", "event", "-x", "drug", "--rate", "0.2", "--reps", "2", "--method", "drss", "--outcome-model", "linear"},
		strings.Fields("simulate --setting c --n 500 --p 3 --rate 0.1 --reps 3 --compare --outcome-model linear --propensity-model logistic"),
	) {
		output := stdoutOf(t, append(command, "-f", "json")...)
		if err := validate(output); err != nil {
			t.Errorf("%q: %v", command, err)
		}
		// A stray field is refused in the first object, and in the last.
		for _, at := range []int{bytes.IndexByte(output, '{'), bytes.LastIndexByte(output, '{')} {
			if validate(slices.Concat(output[:at+1], []byte(`"stray": "x",`), output[at+1:])) == nil {
				t.Errorf("%q: the schema allows a stray field at byte %d", command, at)
			}
		}
	}
}

// A schemaNode is as much of a schema as is needed to find its fields.
type schemaNode struct {
	Description string
	Ref         string                `json:"$ref"`
	Defs        map[string]schemaNode `json:"$defs"`
	Properties  map[string]schemaNode
	Items       *schemaNode
}

func questionsOwnSettings() (names []string) {
	for _, question := range list.All {
		for _, own := range question.OwnOptions(new(spec.Settings)) {
			names = append(names, string(own.Name))
		}
	}
	return names
}

// Outputs leave many fields out, so the types are compared with the schema too.
func TestSchemaDescribesEveryField(t *testing.T) {
	var root schemaNode
	if err := json.Unmarshal(readFile(t, schemaPath), &root); err != nil {
		t.Fatal(err)
	}
	var compare func(path string, node schemaNode, of reflect.Type)
	compare = func(path string, node schemaNode, of reflect.Type) {
		switch kind := of.Kind(); {
		case kind == reflect.Pointer:
			compare(path, node, of.Elem())
		case kind == reflect.Slice && node.Items != nil:
			compare(path, *node.Items, of.Elem())
		case kind == reflect.Slice:
			t.Errorf("%s is a list, but not in the schema", path)
		case kind == reflect.Struct:
			described := map[string]schemaNode{}
			maps.Copy(described, root.Defs[strings.TrimPrefix(node.Ref, "#/$defs/")].Properties)
			maps.Copy(described, node.Properties)
			for _, field := range reflect.VisibleFields(of) {
				name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
				hidden := of.Field(field.Index[0]).Tag.Get("json") == "-" || len(field.Index) > 1 && of.FieldByIndex(field.Index[:2]).Tag.Get("json") == "-"
				if hidden || field.Anonymous || !field.IsExported() {
					continue
				}
				if described[name].Description == "" {
					t.Errorf("%s.%s has no description in %s", path, cmp.Or(name, field.Name), schemaPath)
				}
				compare(path+"."+name, described[name], field.Type)
				delete(described, name)
			}
			if strings.HasSuffix(path, ".settings") {
				for _, name := range questionsOwnSettings() {
					if described[name].Description == "" {
						t.Errorf("%s.%s has no description in %s", path, name, schemaPath)
					}
					delete(described, name)
				}
			}
			for name := range described {
				t.Errorf("%s.%s is in the schema, but in no output", path, name)
			}
		}
	}
	compare("answer", root.Defs["answer"], reflect.TypeFor[result.Result]())
	compare("profile", root.Defs["profile"], reflect.TypeFor[table.Profile]())
	compare("simulation", root.Defs["simulation"], reflect.TypeFor[result.Simulation]())
}
