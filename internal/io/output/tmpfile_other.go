//go:build !linux

package output

import (
	"errors"
	"io/fs"
	"os"
)

func openTmpfile(string, fs.FileMode) (*os.File, error) { return nil, errors.ErrUnsupported }

func linkTmpfile(*os.File, string) error { return errors.ErrUnsupported }
