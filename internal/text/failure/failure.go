// Package failure shortens the error of a job, for a message that sums up a run.
package failure

import "strings"

// BeforeLog ends the first line of an error that goes on with the end of a log.
const BeforeLog = "; its log ends:"

// Reason returns the text of an error without the log or the stack that follows its first line.
func Reason(message string) string {
	line, _, _ := strings.Cut(message, "\n")
	return strings.TrimSuffix(line, BeforeLog)
}
