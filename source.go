// Package repro is the root of an experiment harness for distantly supervised
// relation extraction. Start with the packages experiments, runner and reports.
package repro

import (
	"embed"
	"io/fs"
)

// The patterns name Go and assembly files only, so that a stray file in a work tree changes no key.
//
//go:embed go.mod
//go:embed dataset/*.go dataset/internal/*/*.go metrics/*.go solver/*.go
//go:embed baselines/*/*.go baselines/internal/*/*.go
//go:embed internal/*/*.go internal/*/*/*.go internal/*/*/*.s
//go:embed runner/internal/models/*.go runner/internal/models/*/*.go
var source embed.FS

// Source returns the code that can shape a result, from which cache keys are
// made. It lives here because embedding cannot reach into a parent folder.
func Source() fs.FS { return source }
