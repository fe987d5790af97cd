package xport

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"drss/internal/io/block/blocktest"
	"drss/internal/io/cell"
	"drss/internal/table"
)

func padded(text string) string {
	return text + strings.Repeat(" ", (recordBytes-len(text)%recordBytes)%recordBytes)
}

func headerRecord(name, numbers string) string {
	return fmt.Sprintf("HEADER RECORD*******%-8sHEADER RECORD!!!!!!!%030s  ", name, numbers)
}

func namestr(kind, width byte, name, format string) string {
	return fmt.Sprintf("\x00%c\x00\x00\x00%c\x00\x00%-8.8s%40s%-8s%24s%-52s", kind, width, name, "", format, "", name)
}

// sampleFile lays out three rows of 19 bytes, so that a fourth would fit in the padding.
func sampleFile(version int) (library, member string) {
	names, labels := []string{"LIBRARY", "MEMBER", "DSCRPTR", "NAMESTR", "OBS"}, ""
	if version == 8 {
		names = []string{"LIBV8", "MEMBV8", "DSCPTV8", "NAMSTV8", "OBSV8"}
		labels = headerRecord("LABELV8", "1") + padded("\x00\x01\x00\x01\x00\x05yYield")
	}
	about := strings.Repeat(" ", 2*recordBytes)
	return headerRecord(names[0], "") + about,
		headerRecord(names[1], "1600000000140") + headerRecord(names[2], "") + about +
			headerRecord(names[3], "4"+strings.Repeat("0", 20)) +
			padded(namestr(1, 8, "y", "")+namestr(1, 3, "day", "YYMMDD")+namestr(1, 4, "moment", "DATETIME")+
				namestr(2, 4, "long_city_name", "$")) +
			labels + headerRecord(names[4], "") +
			padded("\x40\x19\x99\x99\x99\x99\x99\x9a"+"\x44\x5b\x6e"+"\x44\xa8\xc0\x00"+"K\xf6ln"+
				"\xc2\x76\xa0\x00\x00\x00\x00\x00"+".\x00\x00"+"_\x00\x00\x00"+"    "+
				"R\x00\x00\x00\x00\x00\x00\x00"+"\x00\x00\x00"+"Z\x00\x00\x00"+"Ulm ")
}

func openText(data string) (table.Part, error) {
	return Open("t.xpt", blocktest.File([]byte(data)), int64(len(data)), cell.Options{})
}

func TestBothVersions(t *testing.T) {
	for version, city := range map[int]string{5: "long_cit", 8: "long_city_name"} {
		library, member := sampleFile(version)
		part, err := openText(library + member)
		if err != nil {
			t.Fatal(err)
		}
		got := blocktest.Expect(t, part, false, map[string]string{
			"y": "0.1|-118.625|", "day": "19753||-3653", "moment": "-3652.5||", city: "<Köln>||<Ulm>",
		})
		if len(got.Notes) != 1 || !part.Fields()[1].Date || !part.Fields()[3].Text {
			t.Errorf("version %d: the fields are %v, and the notes %v", version, part.Fields(), got.Notes)
		}
	}
}

func TestRefusals(t *testing.T) {
	library, member := sampleFile(5)
	part, err := openText(library + member + member)
	blocktest.Refused(t, part, err, "several data sets")
	whole := library + member
	for length := 24; length < len(whole); length += 7 {
		part, err := openText(whole[:length])
		blocktest.Refused(t, part, err, "cut short")
	}
	part, err = openText(whole[:len(whole)-recordBytes] + string(slices.Repeat([]byte{0x41}, recordBytes)))
	blocktest.Refused(t, part, err, "within a row")
}

func FuzzOpen(f *testing.F) {
	for _, version := range []int{5, 8} {
		library, member := sampleFile(version)
		f.Add(library + member)
	}
	f.Fuzz(func(t *testing.T, data string) {
		part, err := openText(data)
		blocktest.Survive(t, part, err)
	})
}
