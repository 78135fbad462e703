package experiments

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"repro/experiments/internal/tomltree"
	"repro/internal/text/suggest"
)

//go:embed *.toml *.expected.json
var shipped embed.FS

// Shipped lists the names of the specs in the binary.
func Shipped() []string {
	names, _ := fs.Glob(shipped, "*.toml") // the pattern is well formed
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".toml")
	}
	return names
}

// Load reads a spec file or, if there is no such file, the shipped spec of that
// name. Each override is an assignment such as grid.theta=[5].
func Load(nameOrPath string, models []Model, overrides ...string) (*Spec, error) {
	if info, err := os.Stat(nameOrPath); err == nil && !info.IsDir() {
		file, err := os.Open(nameOrPath)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return Parse(nameOrPath, file, models, overrides...)
	}
	name := strings.TrimSuffix(nameOrPath, ".toml") + ".toml"
	text, err := shipped.ReadFile(name)
	if err != nil {
		unknown := suggest.Unknown("shipped spec", nameOrPath, Shipped())
		return nil, fmt.Errorf("there is no file %s, and it is an %w", nameOrPath, unknown)
	}
	spec, err := parse(name, bytes.NewReader(text), models, overrides)
	if err == nil {
		spec.file = name
	}
	return spec, err
}

// Parse reads a spec as if it were the file at path.
func Parse(path string, text io.Reader, models []Model, overrides ...string) (*Spec, error) {
	spec, err := parse(path, text, models, overrides)
	if err == nil {
		for _, s := range append([]*Spec{spec}, spec.Parts...) {
			s.Path, s.file = path, path
		}
	}
	return spec, err
}

// NameOf returns the name of a spec at path that gives itself none.
func NameOf(path string) string {
	return notInAName.ReplaceAllString(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), "_")
}

// ExpectedPath names the file of expected metrics that lies beside the spec.
func (s *Spec) ExpectedPath() string {
	return strings.TrimSuffix(s.file, filepath.Ext(s.file)) + ".expected.json"
}

// ReadExpected returns the content of that file, which is in the binary for a shipped spec.
func (s *Spec) ReadExpected() ([]byte, error) {
	if s.Path == "" {
		return shipped.ReadFile(s.ExpectedPath())
	}
	return os.ReadFile(s.ExpectedPath())
}

// parser holds what the parts of a spec need to know of each other.
type parser struct {
	*Spec
	root   keys
	models []Model
	// prefix starts the ids of its cells.
	prefix string
}

// A spec's name becomes the name of a folder.
var (
	notInAName  = regexp.MustCompile(`^[^\pL\pN_]|[^\pL\pN\pM_.+ -]`)
	errNameRule = errors.New("a name becomes a folder: use up to 100 letters, digits, spaces and _ . + -, " +
		"with a letter or digit first")
)

// isValidName counts the letters itself, because a pattern that repeats \pL a hundred times takes 10 ms to compile.
func isValidName(name string) bool {
	return name != "" && utf8.RuneCountInString(name) <= 100 && !notInAName.MatchString(name)
}

func parse(file string, text io.Reader, models []Model, overrides []string) (*Spec, error) {
	doc, err := tomltree.Parse(file, text)
	if err != nil {
		return nil, err
	}
	for _, override := range overrides {
		if err := doc.Set(override); err != nil {
			return nil, err
		}
	}
	p := parser{Spec: new(Spec), root: keys{own: doc.Root}, models: models}
	p.Name = p.root.Get("name").String(NameOf(file))
	if !isValidName(p.Name) {
		p.root.Get("name").Errorf("%w", errNameRule)
	}
	p.Title = p.Name
	if doc.Root.Get("parts").Exists() {
		p.readParts(doc.Root.Get("parts").SomeItems())
	} else {
		p.readStudy()
	}
	if err := doc.Err(); err != nil {
		return nil, err
	}
	return p.Spec, nil
}

func (p parser) readStudy() {
	p.Title = p.root.Get("title").String(p.Title)
	p.Notes = readStrings(p.root.Get("notes"))
	p.Seed = int64(p.root.Get("seed").Int(1, seedRange))
	cv := p.root.Get("cv")
	p.CV = CV{
		Folds:     cv.Get("folds").Int(5, "[2,1000]"),
		Criterion: readCriterion(cv.Get("criterion")),
		MaxRank:   cv.Get("max_rank").Int(0, "[1,1e9]"),
		Steps:     cv.Get("steps").Int(100, "[1,100000]"),
	}
	p.models = p.readExternals()
	p.readDataset()
	p.readPaper()
	p.readCells()
	p.checkTestOnly()
	p.readReport()
	p.readPanels()
	p.readClaims()
	p.readTables()
	p.readTolerances()
	p.readThresholds()
	p.checkAccuracy()
	p.readSlurm()
}

func (p parser) readReport() {
	report := p.root.Get("report")
	p.Report.Resamples = report.Get("resamples").Int(1000, "[100,100000]")
	p.Report.NoSentences = !report.Get("sentences").Bool(true)
	p.Metrics = readDistinct(report.Get("metrics"), nil, readMetric)
	theta := report.Get("theta")
	p.Report.Theta = theta.Int(0, thetaRange)
	if !theta.Exists() {
		for _, cell := range p.Cells {
			p.Report.Theta = max(p.Report.Theta, cell.Theta)
		}
	}
	shown := func(c Cell) bool { return c.Theta == p.Report.Theta }
	if len(p.Cells) > 0 && !slices.ContainsFunc(p.Cells, shown) {
		theta.Errorf("no cell has this θ")
	}
}

// model reads a model's name.
func (p parser) model(n *tomltree.Node) (Model, bool) {
	var names []string
	name := n.String("")
	for _, m := range p.models {
		if m.Name == name {
			return m, true
		}
		names = append(names, m.Name)
	}
	if n.IsString() {
		n.Errorf("%w", suggest.Unknown("model", name, names))
	}
	return Model{}, false
}
