package external

import (
	"errors"
	"os/exec"

	"golang.org/x/sys/windows"
)

// runWithChildren puts the command in a job object, and ends all of it however the command ends.
func runWithChildren(cmd *exec.Cmd) error {
	group, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return err
	}
	defer windows.CloseHandle(group)
	if err := cmd.Start(); err != nil {
		return err
	}
	// Joining fails if the command has ended already, and then nothing is left to end.
	_ = cmd.Process.WithHandle(func(process uintptr) {
		_ = windows.AssignProcessToJobObject(group, windows.Handle(process))
	})
	return errors.Join(cmd.Wait(), windows.TerminateJobObject(group, 1))
}
