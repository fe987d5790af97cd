package delimited

import (
	"testing"

	"drss/internal/io/cell"
)

func TestQuestionsAndChoicesAreOneHeader(t *testing.T) {
	const (
		header = "Respondent ID,Age?,Rate us,,Again?\n,Open-Ended Response,Price,Speed,Response\n"
		rows   = "11,30,1,2,Yes\n12,41,3,4,No\n"
		names  = "Respondent ID|Age?|Rate us - Price|Rate us - Speed|Again?"
		read   = " / 11|30|1|2|<Yes> / 12|41|3|4|<No>"
	)
	for _, c := range [][4]string{
		{"plain", header + rows, names + read},
		{"under a title", "Our survey\n" + header + rows, names + read, "above the header"},
		{"two exports", header + rows + header + rows, names + read + read, "2 repeats"},
		{"only choices", "respondent_id,Which?,\n,1,2\n11,1,\n12,,2\n", "respondent_id|Which? - 1|Which? - 2 / 11|1| / 12||2"},
		{"no details", "Where?,Again?\nResponse,Response\nwest,Yes\neast,No\n", "Where?|Again? / <west>|<Yes> / <east>|<No>", "header_assumed"},
		{"a level", "id,kind\n,Response\nb,Request\nc,Response\n", "id|kind / |<Response> / <b>|<Request> / <c>|<Response>"},
		{"a name", "Patient,,Outcome\nid,age,Response\n1,30,2\n2,40,5\n", "id|age|Response / 1|30|2 / 2|40|5", "above the header"},
		{"a gap", "Respondent ID,x\n,5\n2,6\n3,7\n", "Respondent ID|x / |5 / 2|6 / 3|7"},
	} {
		check(t, c[0], c[1], cell.Options{}, c[2], c[3])
	}
}
