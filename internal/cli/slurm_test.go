//go:build slurm

package cli

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestSlurm(t *testing.T) {
	if os.Getenv("SLURM_CONF") == "" {
		t.Fatal("there is no cluster; run make test-slurm")
	}
	testscript.Run(t, scriptParams("testdata/slurm", "SLURM_CONF"))
}
