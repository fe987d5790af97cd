package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"drss/internal/io/block"
)

// A workbook is the package of XML parts that ECMA-376 describes.
type workbook struct {
	entries  map[string]*zip.File
	unpacked uint64

	sheets    []sheetEntry
	from1904  bool
	uncounted bool // its writer asks for every formula to be calculated
	kinds     []kind
	texts     []string // the shared strings
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	path  string // "" for a chart
}

func (s sheetEntry) hidden() bool { return s.State == "hidden" || s.State == "veryHidden" }

type relation struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

func openWorkbook(file io.ReaderAt, size int64) (*workbook, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	w := &workbook{entries: map[string]*zip.File{}}
	for _, entry := range archive.File {
		w.entries[entryKey(entry.Name)] = entry
	}
	main := "xl/workbook.xml"
	roots, _ := w.relations("") // without them, the usual place serves
	for _, root := range roots {
		if path.Base(root.Type) == "officeDocument" {
			main = root.Target
		}
	}
	if w.entries[entryKey(main)] == nil || path.Ext(main) != ".xml" {
		return nil, block.Refusal("it is a zip archive but no .xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	if err := w.readSheetList(main); err != nil {
		return nil, err
	}
	return w, w.readRelated(main)
}

func entryKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func (w *workbook) readSheetList(main string) error {
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	err := w.unmarshal(main, &book)
	w.sheets, w.from1904, w.uncounted = book.Sheets, book.Properties.From1904, book.Calculation.OnLoad
	if err == nil && len(w.sheets) == 0 {
		return block.Refusal("it is an Office document with no sheets; save the table as .xlsx or CSV")
	}
	return err
}

func (w *workbook) readRelated(main string) error {
	related, err := w.relations(main)
	if err != nil {
		return err
	}
	for _, r := range related {
		switch path.Base(r.Type) {
		case "styles":
			err = w.readStyles(r.Target)
		case "sharedStrings":
			// Some writers name this part and then leave it out.
			if w.entries[entryKey(r.Target)] != nil {
				err = w.readTexts(r.Target)
			}
		case "worksheet":
			for k := range w.sheets {
				if w.sheets[k].ID == r.ID {
					w.sheets[k].path = r.Target
				}
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// relations lists the parts that a part refers to, with their full paths.
func (w *workbook) relations(part string) ([]relation, error) {
	folder, base := path.Split(part)
	var list struct {
		Relations []relation `xml:"Relationship"`
	}
	err := w.unmarshal(folder+"_rels/"+base+".rels", &list)
	for i, r := range list.Relations {
		if !path.IsAbs(r.Target) {
			list.Relations[i].Target = path.Join(folder, r.Target)
		}
	}
	return list.Relations, err
}

// decode reads a part. The zip package holds an entry to its stated size.
func (w *workbook) decode(part string, read func(*xml.Decoder) error) error {
	entry := w.entries[entryKey(part)]
	if entry == nil {
		return fmt.Errorf("it has no part %q", part)
	}
	if entry.UncompressedSize64 > MaxUnpackedBytes-w.unpacked {
		return block.Refusal(fmt.Sprintf("it unpacks to more than the limit of %d GiB; save the table as CSV",
			MaxUnpackedBytes>>30))
	}
	w.unpacked += entry.UncompressedSize64
	in, err := entry.Open()
	if err != nil {
		return err
	}
	defer in.Close()
	if err := read(xml.NewDecoder(in)); err != nil {
		return err
	}
	// The checksum is checked only at the end.
	_, err = io.Copy(io.Discard, in)
	return err
}

func (w *workbook) unmarshal(part string, into any) error {
	return w.decode(part, func(in *xml.Decoder) error { return in.Decode(into) })
}

func (w *workbook) readTexts(part string) error {
	var text []byte
	return w.decode(part, func(in *xml.Decoder) error {
		return inRoot(in, func(item xml.StartElement) (err error) {
			if len(w.texts) == MaxCells {
				return errTooManyCells
			}
			text, err = appendText(text[:0], in, true)
			if item.Name.Local == "si" {
				w.texts = append(w.texts, unescape(string(text)))
			}
			return err
		})
	})
}
