//go:build !linux && !darwin

package output

import "os"

func writeSeal(*os.File, []byte) {}

func readSeal(*os.File) []byte { return nil }
