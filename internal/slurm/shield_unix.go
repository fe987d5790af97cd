//go:build unix

package slurm

import (
	"os/exec"
	"syscall"
)

// shield keeps the terminal's signals from a command. They would kill sbatch before it has
// named its job, or scancel before it has done its work.
func shield(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
