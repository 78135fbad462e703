//go:build unix

package main

import (
	"os"
	"strings"
	"testing"
)

// newTwoStageUser has the spec pre.toml, whose command writes w.cfg, beside s.toml, whose command saves a checkpoint.
func newTwoStageUser(t *testing.T) user {
	u := newProjectUser(t)
	u.write("pre.toml", strings.Replace(projectSpec, `"model.sh"]`, `"model.sh", "pre"]`, 1))
	u.write("hook.sh", `if [ "$1" = pre ]; then date +%N >w.cfg; else date +%N >last.pt; fi`)
	u.contains(u.stderr(0, "run pre.toml"), "w.cfg appeared while mine ran", "models.mine.deps")
	return u
}

func TestAnOutputThatAnotherCommandNamesIsCovered(t *testing.T) {
	u := newTwoStageUser(t)
	for _, setting := range []string{"deps=w.cfg", "deps=*.cfg", "deps=.", "cover.only=w.cfg", "weights=w.cfg"} {
		reader := " s.toml --set models.mine." + setting
		u.repro(0, "run"+reader)
		u.contains(u.stdout(0, "plan"+reader), "1 cached")
		u.lacks(u.stderr(0, "run pre.toml --rerun mine"), "appeared")
		u.contains(u.stdout(0, "plan"+reader), "w.cfg changed")
	}
	// What deps names is no output even of the command that has written it.
	u.expectCovered("pre.toml --set models.mine.deps=w.cfg", "helper.sh hook.sh model.sh w.cfg")
}

func TestAnOutputOfAnotherCommandGivesAWarningAndNoRerun(t *testing.T) {
	u := newTwoStageUser(t)
	const warning = "the results of mine are older than a change to w.cfg"
	u.lacks(u.stderr(0, "run s.toml"), warning)
	u.quiet("plan s.toml")
	u.contains(strings.Join(strings.Fields(u.stdout(0, "plan s.toml --cover")), " "), "last.pt as a command's output")

	u.repro(0, "run pre.toml --rerun mine")
	u.contains(u.stderr(0, "run s.toml"), "everything is cached", warning)
	u.contains(u.read("out/s/report.html"), warning)
	u.quiet("plan s.toml --set models.mine.cover.exclude=w.cfg")
	u.check(os.Remove(u.path("w.cfg")))
	u.contains(u.stderr(0, "plan s.toml"), warning)
}

func TestParallelJobsThatSaveCheckpointsAreAllStored(t *testing.T) {
	u := newProjectUser(t)
	u.write("hook.sh", `date +%N >"$$.pt"; date +%N >last.pt; sleep 0.0$(($$ % 9))`)
	const rates = " s.toml --set models.mine.rate=[1,2,3,4,5,6,7,8]"
	u.repro(0, "run --jobs 3"+rates)
	u.contains(u.stdout(0, "plan"+rates), "8 cached")
	u.quiet("plan" + rates)
}

func TestSourceCodeIsNeverAnOutput(t *testing.T) {
	u := newProjectUser(t)
	u.write("hook.sh", "echo 'x = 1' >lib.py")
	warnings := u.stderr(0, "run s.toml")
	u.contains(warnings, "lib.py changed while mine ran")
	u.lacks(warnings, "exclude")
	u.expectCovered("s.toml", "helper.sh hook.sh lib.py model.sh")
}

func TestCodeOutsideTheSpecsFolderIsCovered(t *testing.T) {
	u := newUser(t)
	u.env = []string{"PATH=/usr/bin:/bin", "HOME=" + u.path("home")}
	u.writeProject("all/r/exp")
	for _, name := range []string{
		"all/r/top.py", "all/r/big.csv", "all/r/src/model.py", "all/r/src/config.yaml", "all/r/exp/prompts/a.md", "home/code/m.py",
		"env/pyvenv.cfg", "env/lib/a.py", "all/unrelated.py",
	} {
		u.write(name, "x = 1")
	}
	u.check(os.Remove(u.path("all/r/exp/helper.sh")))
	expect := func(command, script, want string) {
		t.Helper()
		u.write("all/r/exp/s.toml", strings.Replace(projectSpec, `["sh", "model.sh"]`, command, 1))
		u.write("all/r/exp/model.sh", script)
		u.expectCovered("all/r/exp/s.toml", want+" model.sh")
	}
	const src, wrapper = "../src/config.yaml ../src/model.py", `["sh", "model.sh"]`
	inHome := u.path("home/code/m.py")
	expect(`["python3", "../src/model.py"]`, "", src)
	expect(`["bash", "-c", "cd .. && python3 -m top"]`, "", src+" ../top.py")
	expect(`["bash", "-c", "cd ../src && python3 model.py ../big.csv"]`, "", "../big.csv "+src)
	expect(`["bash", "-c", "python3 ~/code/m.py"]`, "", inHome)
	expect(wrapper, `python3 "$HOME"/code/m.py`, inHome)
	expect(wrapper, "# not ../top.py\npython3 ../src/model.py >/dev/null", src)
	expect(wrapper, `python3 "$(dirname "$0")/../src/model.py"`, src)
	expect(wrapper, `PYTHONPATH=../src:../../../env/lib:/usr/lib python3 -m model`, src)
	expect(wrapper, `cd "$(dirname "$0")/.."; python3 -m top`, src+" ../top.py")
	expect(wrapper, "cd prompts\ncd ..\npython3 ../src/model.py", src)
	u.env = append(u.env, "PYTHONPATH=../src:"+u.path("env/lib"))
	expect(`["python3", "-m", "model"]`, "", src)
	u.expectCovered("all/r/exp/s.toml --set models.mine.dir=prompts", src+" model.sh prompts/a.md")
}

func TestACommandWhoseCodeIsNotFoundSharesNoResults(t *testing.T) {
	u := newUser(t)
	u.env = []string{"PATH=" + u.path("bin") + ":/usr/bin:/bin"}
	u.write("bin/installed", "#!/bin/sh\n"+strings.Replace(projectModel, ". ./helper.sh", "BORN=1 WORKS=0", 1))
	u.check(os.Chmod(u.path("bin/installed"), 0o755))
	for _, dir := range []string{"a", "b"} {
		u.writeProject(dir)
		u.check(os.Remove(u.path(dir + "/model.sh")))
		u.check(os.Remove(u.path(dir + "/helper.sh")))
		u.edit(dir+"/s.toml", `"sh", "model.sh"`, `"installed"`)
		u.contains(u.stderr(0, "run "+dir+"/s.toml"), "[1/1] mine", "no source file of mine", "models.mine.deps")
	}
	u.contains(u.stdout(0, "plan a/s.toml"), "1 cached")
	u.quiet("plan a/s.toml --set models.mine.deps=../bin")
}

func TestFilesThatOnlyLookLikeOursAreCovered(t *testing.T) {
	u := newProjectUser(t)
	u.write("a.json", `{"format": 1, "name": "bert", "noise": 5}`)
	u.write("b.toml", "[dataset]\nformat = 'jsonl'\ntrain = 'a'\n[grid]\nmodel = 'logistic'\nnoise = 5")
	u.write("c.yaml", "Spec:\n  a: 1\n  b: 2\n")
	u.write("d.json", `[{"model": "bert", "path": "b.bin", "sha256": "00"}]`)
	u.write("e.py", "r = 1\nMethod  AP  P@100  \n")
	u.write("f.expected.json", "{}")
	u.write("queries.log", "who")
	const all = "a.json b.toml c.yaml d.json e.py f.expected.json helper.sh model.sh"
	u.expectCovered("s.toml", all)
	u.expectCovered("s.toml --set models.mine.deps=*.log", all+" queries.log")
}

func TestAnotherProgramBehindAScriptGivesAWarning(t *testing.T) {
	for name, script := range map[string]string{"wrapper": "#!/bin/sh\ndash model.sh \"$@\"", "#!": "#!/usr/bin/env dash\n" + projectModel} {
		t.Run(name, func(t *testing.T) {
			u := newProjectUser(t)
			install := func(name, text string) {
				u.write(name, text)
				u.check(os.Chmod(u.path(name), 0o755))
			}
			install("start", script)
			install(".venv/bin/dash", "#!/bin/sh\nexec /bin/sh \"$@\"")
			u.edit("s.toml", `"sh", "model.sh"`, `"./start"`)
			u.repro(0, "run s.toml")
			u.quiet("plan s.toml")
			u.edit(".venv/bin/dash", "exec", "X=1 exec")
			u.contains(u.stderr(0, "plan s.toml"), "the program dash was")
		})
	}
}

func TestWhatARunItselfWritesIsNotCovered(t *testing.T) {
	u := newProjectUser(t)
	u.write("hook.sh", "date +%N >last.pt")
	u.write("progress.txt", u.stderr(0, "run s.toml"))
	u.write("tasks/s/results/a", "x")
	u.expectCovered("s.toml --set slurm.work_dir=tasks", "helper.sh hook.sh model.sh")
}
