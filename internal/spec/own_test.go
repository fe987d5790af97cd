package spec

import (
	"encoding/json"
	"slices"
	"testing"
)

const (
	shift  Key[bool]     = "shift"
	labels Key[[]string] = "tags"
)

func TestAQuestionsOwnSettingsGoThroughJSON(t *testing.T) {
	s := NewSettings()
	s.Outcome = "y"
	tags := labels.Option(&s, func(field *[]string) Value { return Texts("TAG", field) }, "")
	if tags.Value.Set("a") != nil || tags.Value.Set("b") != nil || shift.Option(&s, Toggle, "").Value.Set("no") != nil {
		t.Fatal("an item was refused")
	}
	encoded, err := json.Marshal(s)
	if want := `{"outcome":"y","seed":1,"tags":["a","b"]}`; err != nil || string(encoded) != want {
		t.Fatalf("got %s and %v, want %s", encoded, err, want)
	}
	var decoded Settings
	if err := json.Unmarshal(encoded, &decoded); err != nil || decoded.Outcome != "y" || len(decoded.Own) != 1 {
		t.Fatalf("got %+v and %v", decoded, err)
	}
	if got := labels.Of(&decoded); !slices.Equal(got, []string{"a", "b"}) {
		t.Errorf("the decoded setting is %q", got)
	}
}

func TestACopyOfTheSettingsKeepsItsOwn(t *testing.T) {
	var s Settings
	labels.Set(&s, []string{"a"})
	copied := s
	shift.Set(&s, true)
	if shift.Of(&copied) || !shift.Of(&s) {
		t.Errorf("the original has %v, and the copy %v", s.Own, copied.Own)
	}
}
