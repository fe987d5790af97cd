// Package sasdate knows the formats by which SAS marks a number as a date.
package sasdate

import "regexp"

// epoch is the start of 1960 in Unix time. Dates count days from it, and moments seconds.
const epoch = -315619200

var (
	dateFormat = regexp.MustCompile(`^(DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|YEAR|JULIAN|` +
		`(WEEK|WORD)DAT[EX]|(B|E|IS)8601DA|NLDATE[A-Z]*)[\d.]*$`)
	momentFormat = regexp.MustCompile(`^(DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|` +
		`(B|E|IS)8601D[NTXZ]|NLDATM[A-Z]*)[\d.]*$`)
)

// A Unit is the number of seconds in what a variable counts.
type Unit float64

// None is the unit of a variable that is no date.
const None Unit = 0

// UnitOf goes by the name of a variable's format, in capitals.
func UnitOf(format string) Unit {
	switch {
	case dateFormat.MatchString(format):
		return 86400
	case momentFormat.MatchString(format):
		return 1
	}
	return None
}

// UnixTime turns a stored value into seconds since 1970.
func (u Unit) UnixTime(value float64) float64 { return epoch + float64(u)*value }
