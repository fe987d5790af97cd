package cli

import (
	"regexp"
	"runtime/debug"
	"strings"
)

const sourceVersion = "0.1.0"

// linkedVersion is set with -ldflags "-X drss/internal/cli.linkedVersion=1.2.3".
var linkedVersion string

// pseudoVersion matches what Go makes up for a commit that has no tag.
var pseudoVersion = regexp.MustCompile(`\d{14}-[0-9a-f]{12}`)

// version is the release, as results name it.
func version() string {
	info, _ := debug.ReadBuildInfo()
	return chooseVersion(linkedVersion, info)
}

func chooseVersion(linked string, info *debug.BuildInfo) string {
	if linked != "" {
		return strings.TrimPrefix(linked, "v")
	}
	if info != nil && strings.HasPrefix(info.Main.Version, "v") && !pseudoVersion.MatchString(info.Main.Version) {
		return strings.TrimSuffix(info.Main.Version[1:], "+dirty")
	}
	return sourceVersion
}

// build is the version with its commit, where that is known.
func build() string {
	var commit, modified string
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				commit = setting.Value[:min(12, len(setting.Value))]
			} else if setting.Key == "vcs.modified" && setting.Value == "true" {
				modified = ", modified"
			}
		}
	}
	if commit == "" {
		return version()
	}
	return version() + " (" + commit + modified + ")"
}
