package cover

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"repro/internal/files/atomicfile"
)

// outputs leads from the name of each file that a command has written to the state in which it left it.
// A file is an output only while it has that state, so one that the user edits is covered again.
// The list is kept in the project and not in the cache, so that a cold run has the keys of a warm one.
type outputs map[string]string

func outputsPath(dir string) string { return filepath.Join(dir, ".repro", "outputs.json") }

// readOutputs returns none if the list is missing or damaged. That costs a rerun, and no wrong result.
func readOutputs(dir string) outputs {
	var list outputs
	text, err := os.ReadFile(outputsPath(dir))
	if err != nil || json.Unmarshal(text, &list) != nil || list == nil {
		return make(outputs)
	}
	return list
}

func (o outputs) has(f file) bool {
	state, listed := o[f.name]
	return listed && state == stateOf(f)
}

// stateOf is a file's checksum. A checkpoint may be too large to hash at every start, and has only its size.
func stateOf(f file) string {
	const mostHashed = 64 << 20
	if f.size() > mostHashed {
		return fmt.Sprint(f.size(), " bytes")
	}
	return f.checksum()
}

// updateOutputs lets change edit the list, and saves it if change says that it has. Jobs take turns at this.
func updateOutputs(dir string, change func(outputs) bool) error {
	if !change(readOutputs(dir)) { // most commands write nothing, and their folder then gets no list
		return nil
	}
	path := outputsPath(dir)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	// Some shared file systems have no locks. An update that is lost there costs a rerun.
	lock := flock.New(path + ".lock")
	_, _ = lock.TryLockContext(ctx, 10*time.Millisecond)
	defer lock.Close() //nolint:errcheck // closing only gives the lock up

	list := readOutputs(dir)
	change(list)
	text, err := json.MarshalIndent(list, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.Write(path, append(text, '\n'))
}
