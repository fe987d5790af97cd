package input

import (
	"archive/tar"
	"bytes"
	"io"
	"strings"
	"testing"

	"drss/internal/io/cell"
)

// tarred takes each member's name, and then its content. A name that ends in @ is a link.
func tarred(t testing.TB, format tar.Format, members ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		header := &tar.Header{Name: members[i], Size: int64(len(members[i+1])), Format: format}
		if name, isLink := strings.CutSuffix(members[i], "@"); isLink {
			header.Name, header.Typeflag, header.Linkname = name, tar.TypeLink, "a.csv"
		}
		must(t, w.WriteHeader(header))
		_, err := io.WriteString(w, members[i+1])
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

func TestATarArchiveIsAFolder(t *testing.T) {
	long := "./" + strings.Repeat("t", 120)
	members := []string{long + "/", "", long + "/k=b/0.csv.gz", gzipped("x,y\n3,4\n"), long + "/k=a/0.json", `{"x":[1],"y":[2]}`,
		"._0.csv", "\x00\x05", "_SUCCESS", "", "Guide.pdf", "%PDF-1.7", "LICENSE@", ""}
	const want = `x|y|k| 1|2|a| rows_skipped: skipped 1 file of documentation: "stdin/Guide.pdf"` + "\nx|y|k| 3|4|b|"
	for _, format := range []tar.Format{tar.FormatPAX, tar.FormatGNU} {
		archive := tarred(t, format, members...)
		for _, stored := range []string{archive, archive + strings.Repeat("\x00", 9000), gzipped(archive), zstded(archive), xzed(t, archive)} {
			if got, err := read(strings.NewReader(stored), cell.Options{}, "-"); got != want {
				t.Errorf("%v, %.4q: got %s, %v", format, stored, got, err)
			}
		}
	}
}

func TestAMemberOfATarArchiveMayHaveAnyFormat(t *testing.T) {
	for _, content := range []string{cities, citiesParquet(t), citiesWorkbook(t), zstded(citiesParquet(t))} {
		write(t, "d.tar", tarred(t, tar.FormatUSTAR, "PAR1", content))
		if got, err := read(nil, cell.Options{}, "d.tar"); got != citiesRead {
			t.Errorf("%.4q: got %s, %v", content, got, err)
		}
	}
}

func TestACutTarArchiveIsNoticed(t *testing.T) {
	archive := tarred(t, tar.FormatUSTAR, "a.csv", cities+strings.Repeat("\x00", 2*tarBlock), "b.csv", cities)
	for length := 300; length < len(archive)-tarBlock; length++ {
		_, err := read(strings.NewReader(archive[:length]), cell.Options{}, "-")
		wantError(t, err, "cut short")
	}
}

func TestTarArchivesThatAreRefused(t *testing.T) {
	of := func(members ...string) string { return tarred(t, tar.FormatUSTAR, members...) }
	one := of("a.csv", cities)
	for archive, mention := range map[string]string{
		of("a.csv", cities, "./a.csv", cities): "two versions",
		of("a.csv", cities, "b.csv@", ""):      "link",
		of("t/", ""):                           "no data files",
		of("t/_delta_log/0.json", "{}"):        "Delta Lake",
		of("a.tar", one):                       "within another archive",
		of("a.zip", zipped(t, "a", cities)):    "within another archive",
		zipped(t, "a.tar.gz", gzipped(one)):    "within another archive",
		one + one:                              "tar -xif",
		"b" + one[1:]:                          "damaged",
	} {
		_, err := read(strings.NewReader(archive), cell.Options{}, "-")
		wantError(t, err, mention)
	}
}
