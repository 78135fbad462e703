package experiments

import (
	"slices"
	"strings"
	"testing"

	"repro/internal/settings/param"
	"repro/metrics"
)

type testParams struct {
	Lambda float64 `json:"lambda" range:"[0,inf)"`
	Steps  int     `json:"steps" range:"[1,100]"`
	Engine string  `json:"engine" oneof:"fast dense"`
}

var testModels = []Model{
	{Name: "drmc-b", Label: "DRMC-b", Ranked: true, Params: param.Fields(testParams{1, 10, "fast"})},
	{Name: "mintz", Label: "Mintz"},
}

const minimal = `[dataset]
format = "svm-bags"
train = "a"
test = "b"
[grid]
model = ["drmc-b", "mintz"]
`

func read(text string, overrides ...string) (*Spec, error) {
	return parse("my.toml", strings.NewReader(text), testModels, overrides)
}

func TestGridExpansion(t *testing.T) {
	for _, c := range []struct {
		more      string
		overrides []string
		want      string
	}{
		{"", nil, "drmc-b_theta1_rankcv mintz_theta1"},
		{"theta = [5, 2, 5]\nrank = 7", nil, "drmc-b_theta5_rank7 drmc-b_theta2_rank7 mintz_theta5 mintz_theta2"},
		{"[models.drmc-b]\nlambda = [1, 1.0, 0.5]\nsteps = 3", nil, "drmc-b_theta1_rankcv_lambda1 drmc-b_theta1_rankcv_lambda0.5 mintz_theta1"},
		{"[[include]]\nmodel = 'drmc-b'\ntheta = 3\nrank = 9\nengine = 'dense'\n[[include]]\nmodel = 'mintz'", nil,
			"drmc-b_theta1_rankcv mintz_theta1 drmc-b_theta3_rank9_enginedense"},
		{"theta = [1, 2]\nrank = ['paper', 8]\n[paper]\nranks = [{model = 'drmc-b', mean = 4, sd = 1, chosen = 4}]", []string{"grid.model=drmc-b"},
			"drmc-b_theta1_rank4 drmc-b_theta1_rank8 drmc-b_theta2_rank8"},
		{"test_negatives = ['drop', 'keep']", []string{"grid.model.0=mintz", "grid.theta = [5]"}, "mintz_theta5 mintz_theta5_withna"},
	} {
		spec, err := read(minimal+c.more, c.overrides...)
		if err != nil {
			t.Errorf("%q: %v", c.more, err)
			continue
		}
		var ids []string
		for _, cell := range spec.Cells {
			ids = append(ids, cell.ID)
		}
		if got := strings.Join(ids, " "); got != c.want || spec.Name != "my" {
			t.Errorf("%q: got %s, want %s", c.more, got, c.want)
		}
	}
}

func TestMistakesNameTheirLineAndTheNearestName(t *testing.T) {
	huge := "[" + strings.Repeat("1,", 3) + "]"
	for _, c := range []struct{ text, want string }{
		{minimal + "thetta = 5", `my.toml:7: grid.thetta: unknown key "thetta"; did you mean "theta"?`},
		{minimal + "theta = [\n2,\n# comment ]\n0]", "my.toml:10: grid.theta: must be at least 1"},
		{minimal + "theta = '5'", `my.toml:7: grid.theta: expected a whole number, but found the string "5"`},
		{minimal + "theta = []", "my.toml:7: grid.theta: the list is empty"},
		{minimal + "theta = [" + huge + "]", "my.toml:7: grid.theta: expected a whole number, but found a list"},
		{minimal + "rank = 'vc'", `my.toml:7: grid.rank: unknown value "vc"; did you mean "cv"?`},
		{minimal + "[models.drmc_b]\nlambda = 1", `my.toml:7: models.drmc_b: unknown key "drmc_b"; did you mean "drmc-b"?`},
		{minimal + "[models]\n'drmc-b'.lamda = 1", `my.toml:8: models.drmc-b.lamda: unknown key "lamda"; did you mean "lambda"?`},
		{minimal + "[models.mintz]\nlambda = 1", `my.toml:8: models.mintz.lambda: unknown key "lambda"`},
		{minimal + "[models.drmc-b]\nlambda = nan", "my.toml:8: models.drmc-b.lambda: must be a finite number"},
		{minimal + "[[include]]\nmodel = 'mintz'\nrank = 3\n[[include]]\nmodel = 'drmc-b'\nrank = 3", "my.toml:9: include.rank: mintz has no rank"},
		{minimal + "[[include]]\nmodel = 'mintz'\n[[include]]\nmodel = 'minz'", `my.toml:10: include.model: unknown model "minz"; did you mean "mintz"?`},
		{"notes = \"\"\"a\n[b]\\\"\"\"\"\"\nsead = 1\n" + minimal, `my.toml:3: sead: unknown key "sead"; did you mean "seed"?`},
		{"name = '../up'\n" + minimal, "my.toml:1: name: a name becomes a folder"},
		{"cv = 5\n" + minimal, "my.toml:1: cv: expected a table, but found 5"},
		{strings.Replace(minimal, `"a"`, "[\n{path = 'a'},\n{path = 'b', sha256 = 'abc'}]", 1), "my.toml:5: dataset.train.sha256: expected 64 hexadecimal digits"},
		{strings.Replace(minimal, `"b"`, "'b'\nholdout = 0.3", 1), "my.toml:5: dataset.holdout: give either test or holdout"},
		{strings.Replace(minimal, "svm-bags", "svm", 1), `my.toml:2: dataset.format: unknown value "svm"; did you mean "svm-bags"?`},
		{strings.Replace(minimal, "[grid]", "[gird]", 1), `my.toml:5: gird: unknown key "gird"; did you mean "grid"?`},
		{"", "my.toml:1: dataset.format: this key is required"},
		{minimal + "theta = = 1", "my.toml:7: "},
		{"a = " + strings.Repeat("[", 100_000), "my.toml:1: tables and lists nest more than 16 deep"},
		{minimal + "[[claims]]\ntext = ''\nkind = 'peaks'\nmetric = 'ap'\ncells = 'mintz'", "my.toml:11: claims.cells: mintz has no rank"},
		{minimal + "[[claims]]\ntext = ''\nkind = 'beats'\nmetric = 'AP'\ncells = 'mintz'\nothers = 'drmc-b'", `my.toml:10: claims.metric: unknown value "AP"; did you mean "ap"?`},
	} {
		if _, err := read(c.text); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v\nwant %s", err, c.want)
		}
	}
	for override, want := range map[string]string{
		"grid.thetas=[5]": `--set grid.thetas=[5]: grid.thetas: unknown key "thetas"; did you mean "theta"?`,
		"grid.theta=[5":   "--set grid.theta=[5: the value is not TOML",
		"grid.model.2=x":  "--set grid.model.2=x: grid.model is a list of 2",
		"dataset.test.x=": "--set dataset.test.x=: the value is not TOML",
		"seed":            "--set seed: expected key=value",
	} {
		if _, err := read(minimal, override); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

func TestAnAbsurdGridIsRefusedWithItsCount(t *testing.T) {
	var list strings.Builder
	for i := range 1000 {
		list.WriteString(param.Format(float64(i+1)) + ",")
	}
	_, err := read(minimal, "grid.theta=["+list.String()+"]", "grid.rank=["+list.String()+"]", "models.drmc-b.lambda=["+list.String()+"]")
	if err == nil || !strings.Contains(err.Error(), "1000000000 cells") {
		t.Error(err)
	}
}

func TestSelectionsAndTolerances(t *testing.T) {
	spec, err := read(minimal + `theta = [1, 2]
[models.drmc-b]
lambda = [1, 2]
[[claims]]
text = "x"
kind = "beats"
metric = ["ap", "shared_ap"]
cells = { model = "drmc-b", lambda = 2 }
others = ["mintz", { model = "drmc-b", rank = 99 }]
[check]
tolerance = 0.1
ap = 0.2
[check.models.mintz]
f1 = 0.3`)
	if err != nil {
		t.Fatal(err)
	}
	claim := spec.Claims[0]
	if got := spec.Pairs(claim); !slices.Equal(got, [][2]int{{2, 4}, {3, 5}}) || !slices.Equal(claim.Others.Absent, []string{"DRMC-b"}) {
		t.Errorf("pairs %v, absent %v", got, claim.Others.Absent)
	}
	for m, want := range map[metrics.Metric]float64{metrics.AP: 0.2, metrics.F1: 0.3, metrics.MAP: 0.1} {
		if got, _ := spec.Cells[4].Tolerance.Get(m); got != want {
			t.Errorf("the tolerance of %s is %v", m, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(minimal+"[[include]]\nmodel = 'drmc-b'\nrank = 3\n[[panels]]\ntitle = '''a'''\ncells = [{theta = 1}]", "grid.theta=[5]")
	for _, name := range Shipped() {
		text, _ := shipped.ReadFile(name + ".toml")
		f.Add(string(text), "seed=2")
	}
	f.Fuzz(func(t *testing.T, text, override string) {
		for _, overrides := range [][]string{nil, {override}} {
			spec, err := read(text, overrides...)
			if err == nil && len(spec.Cells) == 0 {
				t.Error("a spec without cells was accepted")
			} else if err != nil && !strings.HasPrefix(err.Error(), "my.toml:") && !strings.HasPrefix(err.Error(), "--set ") {
				t.Errorf("the error %q names no place", err)
			}
		}
	})
}

func TestAWrongFormatIsTheOnlyMistake(t *testing.T) {
	for _, format := range []string{"format = 'TABLE'\n", ""} {
		_, err := read("[dataset]\n" + format + "train = 'a'\ntest = 'b'\nfeatures.rich = true\nna = ['none']\n[grid]\nmodel = 'mintz'")
		if err == nil || !strings.Contains(err.Error(), "dataset.format") || strings.Contains(err.Error(), "no use") {
			t.Errorf("with %q, want only the format blamed, got: %v", format, err)
		}
	}
}
