package sas7bdat

import (
	"golang.org/x/text/encoding"

	"drss/internal/io/cell"
)

// encodings names those that a header gives by number. 0 is none, and 28 is ASCII, which files often overstep.
var encodings = map[byte]string{
	20: "utf-8", 29: "iso-8859-1", 30: "iso-8859-2", 31: "iso-8859-3", 32: "iso-8859-4", 33: "iso-8859-5",
	34: "iso-8859-6", 35: "iso-8859-7", 36: "iso-8859-8", 37: "iso-8859-9", 38: "iso-8859-10", 39: "iso-8859-11",
	40: "iso-8859-15", 227: "iso-8859-14",
	41: "cp437", 42: "cp850", 43: "cp852", 45: "cp00858", 46: "cp862", 48: "cp865", 49: "cp866", 51: "windows-874",
	58: "cp860", 59: "cp863",
	60: "windows-1250", 61: "windows-1251", 62: "windows-1252", 63: "windows-1253", 64: "windows-1254",
	65: "windows-1255", 66: "windows-1256", 67: "windows-1257", 68: "windows-1258",
	118: "big5", 123: "big5", 125: "gbk", 126: "gbk", 134: "euc-jp", 136: "shift_jis", 138: "shift_jis",
	140: "euc-kr", 141: "euc-kr",
}

// declaredEncoding returns nil if the file names none, or one that is not known.
func (h *header) declaredEncoding() encoding.Encoding {
	declared, _ := cell.NamedEncoding(encodings[h.encoding])
	return declared
}
