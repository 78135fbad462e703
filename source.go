// Package repro is the root of an experiment harness for distantly supervised
// relation extraction. Start with the packages experiments, runner and reports.
package repro

import (
	"embed"
	"io/fs"
)

//go:embed go.mod dataset/*.go metrics/*.go solver/*.go
//go:embed baselines/*/*.go baselines/internal/*/*.go internal/*/*.go internal/*/*.s
var source embed.FS

// Source returns the code that can shape a result, from which cache keys are
// made. It lives here because embedding cannot reach into a parent folder.
func Source() fs.FS { return source }
