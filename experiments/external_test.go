package experiments

import (
	"slices"
	"strings"
	"testing"
)

const withCommand = `dataset = { format = "svm-bags", train = "a", test = "b" }
grid.model = "mine"
[models.mine]
command = ["model"]
`

func TestAParameterCanBeAListOrATable(t *testing.T) {
	for line, want := range map[string][]string{
		`x = { value = [3, 4, 5] }`:                         {`[3,4,5]`},
		`x = { value = { b = [], a = { cv = "\n" } } }`:     {`{"a":{"cv":"\n"},"b":[]}`},
		`x = [{ value = [3] }, 3, { value = 3 }]`:           {`[3]`, `3`},
		`x = { cv = [{ value = [1, 2] }, { value = [] }] }`: {`[1,2]`, `[]`},
		`jobs = { value = { devices = 1 } }`:                {`{"devices":1}`},
		`jobs = { cv = [1, 2] }`:                            {`1`, `2`},
		`jobs = 4`:                                          {`4`},
	} {
		spec, err := read(withCommand + line)
		if err != nil {
			t.Errorf("%s: %v", line, err)
			continue
		}
		var got []string
		for _, cell := range spec.Cells {
			for _, candidate := range cell.Candidates() {
				got = append(got, candidate[0].Value)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestTheIDOfAListIsTheNameOfAFile(t *testing.T) {
	spec, err := read(withCommand + `x = [{ value = [3, 4.5] }, { value = ["../a"] }, { value = { a = 1 } }]`)
	if err != nil {
		t.Fatal(err)
	}
	if id := spec.Cells[0].ID; id != "mine_theta1_x3-4.5" {
		t.Errorf("got %s", id)
	}
	for _, cell := range spec.Cells {
		if strings.ContainsAny(cell.ID, `/"[{,:`) {
			t.Errorf("got %s", cell.ID)
		}
	}
}

func TestMistakesInACommandsTable(t *testing.T) {
	for line, want := range map[string]string{
		`x = [[3, 4], [5]]`:                               "my.toml:5: models.mine.x: to give a list as one value, wrap it: { value = … }",
		`x = { rate = 1 }`:                                "to give a table as one value",
		`x = { value = 1, cv = [1] }`:                     `unknown key "value"`,
		`x = { value = 1, more = 2 }`:                     `unknown key "more"`,
		`x = { value = [nan] }`:                           "a finite number",
		`jobs.max_running = 0`:                            "my.toml:5: models.mine.jobs.max_running",
		`jobs.device = [0]`:                               `"devices"`,
		`jobs.devices = []`:                               "the list is empty",
		`jobs.devices = [0, "0"]`:                         "listed twice",
		`jobs.device_variable = "A"`:                      "needs a list of devices",
		`jobs = { devices = 0, device_variable = "A=B" }`: "the name of an environment variable",
	} {
		if _, err := read(withCommand + line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", line, err, want)
		}
	}
}
