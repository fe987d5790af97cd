package input

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
)

// citiesBzip2 is what bzip2 makes of cities. Go has no writer of the format.
const citiesBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xde\x7e\xe4\x85\x00\x00\x07\x5f\x9c\x00\x10\x40" +
	"\x05\x22\x00\x00\x08\x48\x00\x28\x25\x86\x20\x08\x00\x01\x00\x08\x00\x20\x00\x22\x26\x8d" +
	"\x0d\x01\xa6\x10\xa0\x69\xa1\x91\x93\x11\x6c\x48\x08\x46\x47\x73\x1c\x8f\x1d\x95\xc5\x9b" +
	"\x4f\x01\x11\xf1\x77\x24\x53\x85\x09\x0d\xe7\xee\x48\x50"

// zipped takes each member's name, and then its content.
func zipped(t testing.TB, members ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		member, err := w.Create(members[i])
		must(t, err)
		_, err = io.WriteString(member, members[i+1])
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

func xzed(t testing.TB, text string) string {
	var out bytes.Buffer
	w, err := xz.WriterConfig{DictCap: 1 << 12}.NewWriter(&out)
	must(t, err)
	_, err = io.WriteString(w, text)
	must(t, err)
	must(t, w.Close())
	return out.String()
}

func TestACutAnywhereIsNoticed(t *testing.T) {
	for _, packed := range []string{citiesBzip2, xzed(t, cities), zipped(t, "a.csv", cities)} {
		if got, err := read(strings.NewReader(packed), cell.Options{}, "-"); got != citiesRead {
			t.Errorf("%.4q: got %s, %v", packed, got, err)
		}
		for length := 10; length < len(packed); length++ {
			_, err := read(strings.NewReader(packed[:length]), cell.Options{}, "-")
			wantError(t, err, "download it again")
		}
	}
}

func TestAZipArchiveIsAFolder(t *testing.T) {
	write(t, "d.zip", zipped(t, "t/", "", "t/k=b/0.csv.gz", gzipped("x,y\n3,4\n"), "t/k=a/0.csv", "x,y\n1,2\n",
		"__MACOSX/t/._0.csv", "\x00\x05", "t/_SUCCESS", "", "Guide.pdf", "%PDF-1.7"))
	got, err := read(nil, cell.Options{}, "d.zip")
	const want = `x|y|k| 1|2|a| rows_skipped: skipped 1 file of documentation: "d.zip/Guide.pdf"` + "\nx|y|k| 3|4|b|"
	if got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestZipArchivesThatAreRefused(t *testing.T) {
	raw := func(header zip.FileHeader) string {
		var out bytes.Buffer
		w := zip.NewWriter(&out)
		header.Name, header.CompressedSize64 = "a.csv", uint64(len(cities))
		member, err := w.CreateRaw(&header)
		must(t, err)
		_, err = io.WriteString(member, cities)
		must(t, err)
		must(t, w.Close())
		return out.String()
	}
	for archive, mention := range map[string]string{
		raw(zip.FileHeader{CRC32: 1}): "checksum", raw(zip.FileHeader{Flags: 1}): "password",
		raw(zip.FileHeader{Method: 9}): "method 9", zipped(t): "no data files",
		zipped(t, "t/_delta_log/0.json", "{}"): "Delta Lake", zipped(t, "a.pdf", "%PDF-"): "PDF",
	} {
		_, err := read(strings.NewReader(archive), cell.Options{}, "-")
		wantError(t, err, mention)
	}
}

func FuzzArchive(f *testing.F) {
	for _, seed := range []string{citiesBzip2, xzed(f, cities), zipped(f, "k=1/a.csv", cities, "README", "Hello"),
		tarred(f, tar.FormatPAX, "é=1/a.csv", cities, "README", "Hello")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, stored string) {
		files, err := Open(context.Background(), []string{"-"}, strings.NewReader(stored), cell.Options{})
		if err != nil {
			return
		}
		defer files.Close()
		for _, part := range files.Parts {
			blocktest.Survive(t, part, nil)
		}
	})
}

func TestZipOnAPipe(t *testing.T) {
	var ofAPipe bytes.Buffer
	w, header := zip.NewWriter(&ofAPipe), &zip.FileHeader{Name: "-", Method: zip.Deflate}
	header.SetMode(fs.ModeNamedPipe | 0o600)
	member, err := w.CreateHeader(header)
	must(t, err)
	_, err = io.WriteString(member, cities)
	must(t, errors.Join(err, w.Close()))
	for name, archive := range map[string]string{"of a file": zipped(t, "a.csv", cities), "of a pipe": ofAPipe.String()} {
		if got, err := read(strings.NewReader(archive), cell.Options{}, "-"); got != citiesRead {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}
