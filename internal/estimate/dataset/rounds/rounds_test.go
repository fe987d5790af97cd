package rounds

import (
	"slices"
	"strings"
	"testing"

	"drss/internal/spec"
	"drss/internal/spec/roundname"
	"drss/internal/table"
)

func tableWithColumns(t *testing.T, names string) *table.Stack {
	t.Helper()
	part := &table.InMemory{}
	for name := range strings.SplitSeq(names, ",") {
		part.Header = append(part.Header, table.Field{Name: name})
	}
	stack, err := table.NewStack([]table.Part{part})
	if err != nil {
		t.Fatal(err)
	}
	return stack
}

const twoRounds = "y,pick,chance,next_pick,next_chance"

func TestRoundNames(t *testing.T) {
	for names, want := range map[string]string{
		"y": "chance", "y,pick,chance": "next_chance", twoRounds: "chance_3",
		twoRounds + ",pick_3,chance_3": "chance_4", twoRounds + ",next_next_pick,next_next_chance": "chance_4",
	} {
		if got := NextName(tableWithColumns(t, names), roundname.Chance); got != want {
			t.Errorf("after %s comes %s, not %s", names, got, want)
		}
	}
}

func TestLongNamesFindShortOnes(t *testing.T) {
	for names, want := range map[string][2]string{
		twoRounds + ",pick_3,chance_3":                 {"chance_3", "pick_3,next_chance"},
		twoRounds + ",next_next_pick,next_next_chance": {"next_next_chance", "next_next_pick,next_chance"},
	} {
		s := spec.Settings{PropensityColumn: "next_next_chance", Exclude: []string{"next_next_pick,next_chance"}}
		AcceptLongNames(tableWithColumns(t, names), &s)
		if got := [2]string{s.PropensityColumn, s.Exclude[0]}; got != want {
			t.Errorf("in %s: got %q", names, got)
		}
	}
}

func TestOnlyWhatPlansAddedIsLeftOut(t *testing.T) {
	for _, c := range []struct{ names, last, want string }{
		{twoRounds + ",next_next_pick,next_next_chance,pick_4,chance_4", "chance_4",
			"pick,chance,next_pick,next_chance,next_next_pick,next_next_chance"},
		{"y,chance,x,pick,next_chance", "next_chance", ""},
		{"y,sex,sex (label),age (label),from_file,pick,chance", "chance", "sex (label),from_file"},
		{"from_file,y,pick,chance", "chance", ""},
	} {
		stack := tableWithColumns(t, c.names)
		var got []string
		for _, column := range slices.Sorted(slices.Values(AddedColumns(stack, c.last))) {
			got = append(got, stack.Names[column])
		}
		if strings.Join(got, ",") != c.want {
			t.Errorf("of %s: got %q", c.names, got)
		}
	}
}
