package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"drss/internal/base/fault"
)

var known = []string{"outcome", "on", "model", "by"}

func read(t testing.TB, text string) (map[string][]string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "c.yaml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	file, err := Read(path, known)
	if err != nil {
		return nil, err
	}
	items := map[string][]string{}
	for key, value := range file.Values {
		items[key] = value.Items
	}
	return items, nil
}

const sample = `version: 1
outcome: Größe # in cm
on:
  - 007
  - 1e3
  - no
  - null
model:
  name: forest
  trees: 200
by:
`

func TestEveryWayToSaveAConfig(t *testing.T) {
	in := func(e encoding.Encoding) string {
		text, _ := e.NewEncoder().String(sample)
		return text
	}
	const settings = `{"outcome": "Gr\u00f6ße", "on": ["007", 1e3, "no", "null"],` + "\n\t" + `"model": {"name": "forest", "trees": 200}, "by": null}`
	want := map[string][]string{"outcome": {"Größe"}, "on": {"007", "1e3", "no", "null"}, "model": {"forest:trees=200"}}
	for name, text := range map[string]string{
		"plain":           sample,
		"marked":          "\ufeff" + sample,
		"UTF-16":          in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"unmarked UTF-16": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":          in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"code page":       in(charmap.Windows1252),
		"CRLF":            strings.ReplaceAll(sample, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(sample, "\n", "\r"),
		"tabs":            strings.NewReplacer("  ", "\t", " ", "\t").Replace(sample),
		"no-break spaces": strings.ReplaceAll(sample, " ", "\u00a0"),
		"markers":         "---\n" + sample + "---\n",
		"fenced":          "```yaml\n" + sample + "```\n",
		"stray byte":      sample + "# \xe9\n",
		"one tab":         strings.Replace(sample, "  name", "\tname", 1),
		"JSON":            settings,
		"result":          `{"schema": 1, "version": "0.1.0", "settings": ` + settings + "}",
	} {
		got, err := read(t, text)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"outcom: y":                     `line 1: unknown key "outcom"; did you mean "outcome"?`,
		"{\n\"by\": 1,\n\"by\": 2}":     "line 3: by was already set on line 2",
		"new-key: 1\nversion: 2":        "needs a newer drss",
		`{"schema": 2, "settings": {}}`: "needs a newer drss",
		"outcome:y":                     "a space after the colon",
		"on: [*_id]":                    "single quotes",
		"by: #visits":                   "put #visits in quotes",
		"by: !x":                        "put it in quotes",
		"by: “site”":                    "curly quotes",
		"model: {forest: {trees: 2}}":   "{name: forest, trees: 200}",
		"by: a\n---\nby: b":             "second document",
		"PK\x03\x04\x00\x00":            "not text",
	} {
		if _, err := read(t, text); !fault.IsUsage(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add(`{"schema": 1, "settings": {"on": ["a", 1], "model": {"name": "x"}}}`)
	f.Add("on: &a [*a]\nby: *a")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := read(t, text); err != nil && !fault.IsUsage(err) {
			t.Errorf("%v does not blame the config", err)
		}
	})
}
