package xlsx

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// eachChild calls visit for the elements inside the current one.
// Visit must read its element to the end.
func eachChild(in *xml.Decoder, visit func(xml.StartElement) error) error {
	for {
		token, err := in.RawToken()
		if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if err := visit(t); err != nil {
				return err
			}
		case xml.EndElement:
			return nil
		}
	}
}

// inRoot calls visit for the elements inside the root.
func inRoot(in *xml.Decoder, visit func(xml.StartElement) error) error {
	for {
		token, err := in.RawToken()
		if err != nil {
			return err
		}
		if _, ok := token.(xml.StartElement); ok {
			return eachChild(in, visit)
		}
	}
}

// appendText reads the current element to its end, and appends the text in it.
// If rich, that is only the text of t elements, less a reading aid's.
func appendText(dst []byte, in *xml.Decoder, rich bool) ([]byte, error) {
	inText, inAid := false, false
	for depth := 1; depth > 0; {
		token, err := in.RawToken()
		if err != nil {
			return dst, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			depth, inText, inAid = depth+1, t.Name.Local == "t", inAid || t.Name.Local == "rPh"
		case xml.EndElement:
			depth, inText, inAid = depth-1, false, inAid && t.Name.Local != "rPh"
		case xml.CharData:
			if !rich || inText && !inAid {
				dst = append(dst, t...)
			}
		}
	}
	return dst, nil
}

func skip(in *xml.Decoder) error {
	_, err := appendText(nil, in, true)
	return err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

var escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

// unescape reads _x000D_ and the like, which stand for what XML cannot hold.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[7:] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16)
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}
