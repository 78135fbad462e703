package cover

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

type project struct {
	*testing.T
	Cover
}

func newProject(t *testing.T) project {
	p := project{t, Cover{Dir: t.TempDir(), Spec: "s.toml", Model: "mine", Args: []string{"python3", "model.py"}}}
	p.write("model.py")
	return p
}

func (p project) check(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

func (p project) write(name string) {
	p.check(os.WriteFile(filepath.Join(p.Dir, name), []byte(name), 0o644))
}

func (p project) listing() Listing {
	l, err := p.List(nil)
	p.check(err)
	return l
}

func (p project) expect(w *Watch, changed, newOutputs []string) {
	p.Helper()
	seen, err := w.End()
	if err != nil || !slices.Equal(seen.Changed, changed) || !slices.Equal(seen.NewOutputs, newOutputs) {
		p.Errorf("got %+v and %v, but want the changes %q and the outputs %q", seen, err, changed, newOutputs)
	}
}

func TestAFileThatAppearsWhileNoJobRunsIsAChange(t *testing.T) {
	p := newProject(t)
	key := p.listing().Files
	p.write("local.json")
	first, second := p.Watch(key), p.Watch(key)
	p.expect(first, []string{"local.json"}, nil)
	p.expect(second, []string{"local.json"}, nil)
	if l := p.listing(); len(l.Files) != 2 {
		t.Errorf("it is not covered: %+v", l)
	}
}

func TestTheOutputOfARunningJobIsNoChangeForTheNext(t *testing.T) {
	p := newProject(t)
	key := p.listing().Files
	first := p.Watch(key)
	p.write("last.pt")
	p.expect(p.Watch(key), nil, nil)
	p.expect(first, nil, []string{"last.pt"})
	p.expect(p.Watch(key), nil, nil)
}

func TestALargeOutputThatIsReplacedByOneOfItsSizeIsCovered(t *testing.T) {
	p := newProject(t)
	w := p.Watch(p.listing().Files)
	path := filepath.Join(p.Dir, "vectors.npy")
	p.write("vectors.npy")
	p.check(errors.Join(os.Truncate(path, 65<<20), os.Chtimes(path, time.Time{}, time.Unix(1e9, 0))))
	p.expect(w, nil, []string{"vectors.npy"})
	if l := p.listing(); len(l.Outputs) != 1 {
		t.Errorf("it is no output: %+v", l)
	}
	p.check(os.Chtimes(path, time.Time{}, time.Unix(2e9, 0)))
	if l := p.listing(); len(l.Files) != 2 {
		t.Errorf("it is not covered: %+v", l)
	}
}
