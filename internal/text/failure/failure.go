// Package failure shortens the error of a job, for a message that sums up a run.
package failure

import "strings"

// Reason returns the text of an error without the log or the stack that follows its first line.
func Reason(message string) string {
	line, _, _ := strings.Cut(message, "\n")
	return strings.TrimSuffix(line, "; its log ends:")
}
