package output

import (
	"crypto/rand"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A draft holds a file's content until it is complete. Where the system allows, it has no
// name, so that nothing is left however the process ends.
type draft struct {
	*os.File
	target string
	mode   fs.FileMode
	// exact says that mode is an earlier file's, which the umask must not narrow.
	exact bool
	// path is the draft's hidden name beside the target, or "" while it has none.
	path string
}

// openUnnamed is a variable so that tests can take the way of systems that lack it.
var openUnnamed = openTmpfile

func newDraft(target string, private bool) (*draft, error) {
	d := &draft{target: target, mode: 0o666}
	if earlier, _ := os.Stat(target); earlier != nil {
		// A rename would replace even a file that its owner has write-protected.
		probe, err := os.OpenFile(target, os.O_WRONLY, 0)
		if err != nil {
			return nil, err
		}
		probe.Close()
		d.mode, d.exact = earlier.Mode().Perm(), true
	}
	if private {
		d.mode &= 0o600
	}
	var err error
	d.File, err = openUnnamed(filepath.Dir(target), d.mode)
	if err == nil {
		return d, nil
	}
	if err := d.openHidden(); err != nil {
		return nil, err
	}
	// Windows cannot remove an open file.
	if os.Remove(d.path) == nil {
		d.path = ""
	}
	return d, nil
}

func (d *draft) hiddenPath() string {
	return filepath.Join(filepath.Dir(d.target), ".drss-"+rand.Text()+".tmp")
}

func (d *draft) openHidden() error {
	path := d.hiddenPath()
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, d.mode)
	if err == nil {
		d.File, d.path = file, path
	}
	return err
}

// commit puts the draft in the place of its target.
func (d *draft) commit() error {
	// This is the slow step, so it comes before the draft has a name that a kill would leave.
	if err := d.Sync(); err != nil {
		return err
	}
	if d.path == "" {
		if err := d.giveName(); err != nil {
			return err
		}
	}
	if d.exact {
		_ = d.Chmod(d.mode) // fails where the file system has no permissions
	}
	if err := d.Close(); err != nil {
		return err
	}
	return os.Rename(d.path, d.target)
}

// giveName links the draft into its folder or, failing that, copies it there.
func (d *draft) giveName() error {
	path := d.hiddenPath()
	if linkTmpfile(d.File, path) == nil {
		d.path = path
		return nil
	}
	unnamed := d.File
	if _, err := unnamed.Seek(0, io.SeekStart); err != nil {
		return err
	}
	if err := d.openHidden(); err != nil {
		return err
	}
	defer unnamed.Close()
	if _, err := io.Copy(d.File, unnamed); err != nil {
		return err
	}
	return d.Sync()
}

func (d *draft) discard() {
	d.Close()
	if d.path != "" {
		os.Remove(d.path)
	}
}
