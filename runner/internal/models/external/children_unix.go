//go:build unix

package external

import (
	"os/exec"
	"syscall"
)

// runWithChildren gives the command a process group, and ends all of it however the command ends.
func runWithChildren(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return err
	}
	err := cmd.Wait()
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // the group is usually empty by now
	return err
}
