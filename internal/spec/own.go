package spec

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"strings"

	"drss/internal/spec/option"
)

// Own holds the settings that single questions declare, by config key. A value has the type of its
// Key, or is JSON that has not been decoded yet.
type Own map[option.Name]any

// A Key names a setting of type T that a question declares for itself.
type Key[T any] option.Name

// Name is the setting's flag and config key.
func (k Key[T]) Name() option.Name { return option.Name(k) }

// String is the option as a message shows it.
func (k Key[T]) String() string { return k.Name().String() }

// Of returns the setting, or the zero value if it was not given.
func (k Key[T]) Of(s *Settings) T {
	value, _ := s.Own[k.Name()].(T)
	if encoded, ok := s.Own[k.Name()].(json.RawMessage); ok {
		_ = json.Unmarshal(encoded, &value) // Check refuses a value of another type
	}
	return value
}

// Set gives the setting a value. Copies of s keep theirs.
func (k Key[T]) Set(s *Settings, value T) {
	own := Own{}
	maps.Copy(own, s.Own)
	own[k.Name()] = value
	if reflect.ValueOf(value).IsZero() {
		delete(own, k.Name())
	}
	s.Own = own
}

// Option declares the setting's flag, bound to s. parser is a function such as Toggle or Column.
func (k Key[T]) Option(s *Settings, parser func(field *T) Value, help string) Option {
	var field T
	value := parser(&field)
	parse := value.Set
	value.Set = func(item string) error {
		field = k.Of(s)
		err := parse(item)
		k.Set(s, field)
		return err
	}
	return Option{Name: k.Name(), Scope: ForAnyQuestion, Value: value, Help: help}
}

// SharedSettings is Settings without its methods. Its JSON leaves out Own.
type SharedSettings Settings

// MarshalJSON writes the shared settings and the questions' own as one object.
func (s Settings) MarshalJSON() ([]byte, error) {
	shared, err := json.Marshal(SharedSettings(s))
	if err != nil || len(s.Own) == 0 {
		return shared, err
	}
	own, err := json.Marshal(s.Own)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, "%s,%s", bytes.TrimSuffix(shared, []byte("}")), own[1:]), nil
}

// UnmarshalJSON takes every key that is no field of Settings for a question's own.
func (s *Settings) UnmarshalJSON(data []byte) error {
	var all map[option.Name]json.RawMessage
	if err := json.Unmarshal(data, &all); err != nil {
		return err
	}
	for field := range reflect.TypeFor[Settings]().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		delete(all, option.Name(key))
	}
	for name, encoded := range all {
		Key[json.RawMessage](name).Set(s, encoded)
	}
	return json.Unmarshal(data, (*SharedSettings)(s))
}

// Spelled returns the items of a setting as a config would have them, or nil if it was not given.
func (s *Settings) Spelled(name option.Name) []string {
	given, _ := s.items() // Check reports a setting that cannot be spelled
	return given[name]
}

// items spells every setting that is given.
func (s *Settings) items() (map[option.Name][]string, error) {
	encoded, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	var values map[option.Name]any
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.UseNumber()
	err = decoder.Decode(&values)
	items := map[option.Name][]string{}
	for name, value := range values {
		list, isList := value.([]any)
		if !isList {
			list = []any{value}
		}
		for _, item := range list {
			items[name] = append(items[name], fmt.Sprint(item))
		}
	}
	return items, err
}
