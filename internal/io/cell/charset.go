package cell

import (
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"drss/internal/base/fault"
	"drss/internal/spec/option"
)

// encodingAliases are the names that Python, R and Windows use, and no registry has.
var encodingAliases = map[string]string{
	"utf-8-sig": "utf-8", "utf-8-bom": "utf-8", "latin-1": "latin1", "ansi": "windows-1252", "utf16": "utf-16",
	"utf-16-le": "utf-16le", "utf-16-be": "utf-16be", "macroman": "macintosh", "mac-roman": "macintosh",
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
}

// NamedEncoding returns the encoding that --encoding names, or nil to detect it.
func NamedEncoding(flag string) (encoding.Encoding, error) {
	name := strings.ToLower(strings.TrimSpace(flag))
	if name == "" || name == "auto" {
		return nil, nil
	}
	if alias, ok := encodingAliases[strings.ReplaceAll(name, "_", "-")]; ok {
		name = alias
	}
	if e, err := htmlindex.Get(name); err == nil && e != encoding.Replacement {
		return e, nil
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		return e, nil
	}
	return nil, fault.Usage("%s %s is not known; use a name such as utf-8, utf-16, windows-1252, windows-1251, "+
		"macintosh, shift_jis or gbk", option.Encoding, fault.Quote(flag))
}
