package stage

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"drss/internal/spec"
)

// A Manifest is everything that decides a run's numbers.
type Manifest struct {
	Build   string // of drss
	Command string
	// Settings is JSON, since gob would lose a --skip of 0.
	Settings []byte
	Inputs   []string // as they were typed
	Parts    []Source
	Labels   []Source
}

// A Source is an input file as it was when the run began.
type Source struct{ Name, Stamp string }

// NewManifest describes a run whose files have yet to be listed.
func NewManifest(build, command string, settings spec.Settings, inputs []string) (Manifest, error) {
	encoded, err := json.Marshal(settings)
	return Manifest{Build: build, Command: command, Settings: encoded, Inputs: inputs}, err
}

// ID is the same for two manifests only if they give the same result.
func (m Manifest) ID() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %q", m.Build, m.Command, m.Settings, m.Parts, m.Labels))
	return hex.EncodeToString(sum[:])
}

// DecodeSettings returns the settings that the run began with.
func (m Manifest) DecodeSettings() (settings spec.Settings, err error) {
	err = json.Unmarshal(m.Settings, &settings)
	return settings, err
}

// Differs says how the settings or files of now depart from the manifest's, or returns nil.
func (m Manifest) Differs(now Manifest) error {
	settings, err := m.DecodeSettings()
	respelled, _ := json.Marshal(settings) // as this build spells them
	switch {
	case err != nil:
		return err
	case m.Command != now.Command || string(respelled) != string(now.Settings):
		return fmt.Errorf("it was begun with other settings: %s %s", m.Command, m.Settings)
	case len(m.Parts) != len(now.Parts) || len(m.Labels) != len(now.Labels):
		return fmt.Errorf("it was begun on %d files, and there are now %d",
			len(m.Parts)+len(m.Labels), len(now.Parts)+len(now.Labels))
	}
	sources := slices.Concat(now.Parts, now.Labels)
	for i, then := range slices.Concat(m.Parts, m.Labels) {
		if then.Name != sources[i].Name {
			return fmt.Errorf("it was begun with %s in the place of %s", then.Name, sources[i].Name)
		}
		if then.Stamp != sources[i].Stamp {
			return errors.New(then.Name + " has changed since it was begun")
		}
	}
	return nil
}
