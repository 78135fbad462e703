//go:build linux

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"repro/internal/realdata"
	"repro/runner"
)

func TestMentionsHaveTheirTokensPositionsAndTypes(t *testing.T) {
	u := newUser(t)
	u.check(os.CopyFS(u.dir, os.DirFS(filepath.Join("testdata", "cases", "lost-positions"))))
	u.repro(0, "data s.toml --write b")
	for _, name := range []string{"b/train.jsonl", "b/test.jsonl"} {
		u.contains(u.read(name),
			`"text":"Oslo fans say Ann left Oslo .","head":"Ann","tail":"Oslo","tokens":["Oslo","fans","say","Ann","left","Oslo","."],`+
				`"head_span":[3,4],"tail_span":[5,6],"head_type":"PER","tail_type":"LOC"}`,
			`"tokens":["Bo","left","Rome"],"head_span":[0,1],"tail_span":[2,3],"head_type":"PER","tail_type":"LOC"}`)
	}
}

// folders returns what `repro logs` lists, which must be in these states.
func (u user) folders(args string, states ...runner.JobState) []runner.JobFolder {
	u.Helper()
	folders := decode[[]runner.JobFolder](u, u.stdout(0, "logs --json "+args))
	if !slices.EqualFunc(folders, states, func(f runner.JobFolder, s runner.JobState) bool { return f.State == s }) {
		u.Fatalf("got %+v, want the states %v", folders, states)
	}
	return folders
}

// readIn returns nothing for a file that is missing.
func readIn(f runner.JobFolder, name string) string {
	content, _ := os.ReadFile(filepath.Join(f.Folder, name))
	return string(content)
}

// onBothExecutors runs a test with the flags of each.
func onBothExecutors(t *testing.T, test func(u user, flags string)) {
	t.Run("local", func(t *testing.T) { test(newProjectUser(t), "") })
	t.Run("slurm", func(t *testing.T) { test(newProjectUser(t).useCluster(), onSlurm) })
}

func TestLogsAndCheckpointsAreKeptUntilGC(t *testing.T) {
	if _, err := exec.LookPath("/usr/bin/python3"); err != nil {
		realdata.Missing(t, "python3 is not installed")
	}
	onBothExecutors(t, func(u user, flags string) {
		u.check(os.CopyFS(u.path("p"), os.DirFS(filepath.Join("testdata", "cases", "lost-log-checkpoint"))))
		u.edit("p/s.toml", "sleep = 3", "sleep = 1\ncrash = [false, true]")
		// The cache, and so the job folders, lie in the project.
		const spec = "p/s.toml --cache p/cache.db"
		said := u.stderr(1, "run "+spec+flags)
		folders := u.folders(spec, runner.JobDone, runner.JobFailed)
		for _, f := range folders {
			u.contains(said, f.Job+": its log is "+f.Log)
			u.contains(readIn(f, "log.txt"), "epoch 0 loss 0.5\nbar 0\n")
			u.contains(readIn(f, "checkpoint.pt"), "weights")
			u.contains(readIn(f, "job.json"), `"kind":"final"`)
			if readIn(f, "train.jsonl")+readIn(f, "test.jsonl") != "" {
				u.Error("the bags were kept")
			}
		}
		done, failed := folders[0], folders[1]
		u.contains(readIn(failed, "log.txt"), "RuntimeError: boom")
		u.write("p/saved progress", said)
		u.write("p/saved table", u.stdout(0, "logs "+spec))
		u.write("p/saved list", u.stdout(0, "logs --json "+spec))
		u.contains(u.stdout(0, "plan "+spec), "2 cached, 1 to run")
		u.contains(u.stderr(2, "logs --cell logistic_theta1 "+spec), "the cell of a command")

		// An edit changes the keys, and the cell still leads to the failure.
		u.edit("p/m.py", "# edit", "# edited")
		u.folders(spec+" --cell mine_theta1_crashtrue", runner.JobFailed)
		u.folders(spec+" --cell mine_theta1_crashfalse", runner.JobOutdated)
		u.edit("p/m.py", "# edited", "# edit")

		u.contains(u.stdout(0, "cache gc --cache p/cache.db --dry-run --job-folders"), "Would remove 2 job folders")
		u.folders(spec, runner.JobDone, runner.JobFailed)
		u.contains(u.stdout(0, "cache gc --cache p/cache.db"), "Removed 1 job folders")
		if readIn(failed, "log.txt") != "" || readIn(done, "checkpoint.pt") == "" {
			u.Error("gc must remove the folder of the failure, and only that")
		}
		u.repro(0, "cache gc --cache p/cache.db --job-folders")
		u.folders(spec)
		u.contains(u.stdout(0, "plan "+spec), "2 cached, 1 to run")
	})
}

// waitingHook prints a line, and waits for a file that no key covers.
const waitingHook = "echo begun; until [ -e gate.log ]; do sleep 0.05; done; echo $$ >\"$job/checkpoint\"\n"

func (u user) awaitLogs(count int) {
	u.await("the logs", func() bool {
		folders := decode[[]runner.JobFolder](u, u.stdout(0, "logs --json s.toml"))
		silent := func(f runner.JobFolder) bool { return readIn(f, "log.txt") != "begun\n" }
		return len(slices.DeleteFunc(folders, silent)) == count
	})
}

func TestTwoProcessesHaveAFolderEachWhichCanBeFollowedAndOutlivesGC(t *testing.T) {
	u := newProjectUser(t)
	u.write("hook.sh", waitingHook)
	u.edit("s.toml", "command =", "cover.exclude = ['log']\ncommand =")
	first, second := u.begin("run s.toml --out a"), u.begin("run s.toml --out b")
	u.awaitLogs(2)
	u.repro(0, "cache gc --job-folders")
	u.folders("s.toml", runner.JobRunning, runner.JobRunning)
	u.write("gate.log", "")
	u.check(first.Wait())
	u.check(second.Wait())

	// Only one of the two has made the result that is stored.
	u.contains(u.stdout(0, "cache gc"), "Removed 1 job folders")
	stored := u.folders("s.toml", runner.JobDone)[0]
	u.repro(0, "verify s.toml")
	u.repro(0, "run s.toml --rerun mine")
	if u.folders("s.toml", runner.JobOutdated, runner.JobDone)[0].Folder != stored.Folder {
		t.Error("the rerun has not replaced the folder")
	}

	// A folder goes with its result.
	u.write("helper.sh", "BORN=0 WORKS=1\n")
	u.repro(0, "run s.toml")
	u.contains(u.stdout(0, "cache gc --dry-run"), "Would remove 1 job folders")
	u.contains(u.stdout(0, "cache gc --dry-run --unused-days 0"), "Would remove 2 job folders")
}

func TestAnInterruptedJobKeepsItsLog(t *testing.T) {
	u := newProjectUser(t)
	u.write("hook.sh", waitingHook)
	u.edit("s.toml", "command =", "cover.exclude = ['log']\ncommand =")
	cmd := u.begin("run s.toml")
	u.awaitLogs(1)
	u.check(cmd.Process.Signal(os.Interrupt))
	_ = cmd.Wait()
	u.contains(readIn(u.folders("s.toml", runner.JobStopped)[0], "log.txt"), "begun")
}

func TestSlurmKeepsTheFolderOfAJobThatIsYetToBeCollected(t *testing.T) {
	u := newProjectUser(t).useCluster()
	u.write("hook.sh", waitingHook)
	u.edit("s.toml", "command =", "jobs.devices = [7]\ncommand =")
	u.write("log", "")
	u.contains(u.stderr(0, "run s.toml --detach"+onSlurm), "jobs.devices is not used on Slurm")
	u.awaitLogs(1)
	u.write("gate.log", "")
	running := u.folders("s.toml", runner.JobRunning)[0]
	u.await("the checkpoint", func() bool { return readIn(running, "checkpoint") != "" })
	u.repro(0, "cache gc --job-folders")
	u.repro(0, "run s.toml"+onSlurm)
	u.repro(0, "cache gc")
	if done := u.folders("s.toml", runner.JobDone)[0]; done.Folder != running.Folder || readIn(done, "checkpoint") == "" {
		t.Errorf("got %+v", done)
	}
}

func TestAScriptNeedNotQuoteItsFolder(t *testing.T) {
	u := newProjectUser(t)
	u.check(os.Mkdir(u.path("my cache"), 0o755))
	u.write("hook.sh", "echo weights >$job/checkpoint; test -f $job/job.json")
	cmd := u.command("run s.toml")
	cmd.Args = append(cmd.Args, "--cache", "my cache/cache.db")
	u.check(cmd.Run())
	if saved, _ := filepath.Glob(u.path("my cache/*/*/checkpoint")); len(saved) != 1 {
		t.Errorf("found %v", saved)
	}
}

func TestACommandRunsEvenIfItsFolderCannotBeKept(t *testing.T) {
	u := newProjectUser(t)
	u.write("cache.db.repro-jobs", "")
	u.contains(u.stderr(0, "run s.toml"), "cannot be kept")
}

// claimingHook fails if another running job has claimed the same name, and logs the name.
const claimingHook = `mkdir "$HOME/.cache/$CLAIM" || exit 9
echo "$CLAIM" >>claims.log; sleep 0.2; rmdir "$HOME/.cache/$CLAIM"
`

func TestConcurrentJobsNeverShareADevice(t *testing.T) {
	u := newProjectUser(t)
	u.write(".cache/keep", "")
	u.write("hook.sh", "CLAIM=gpu$CUDA_VISIBLE_DEVICES\n"+claimingHook)
	u.edit("s.toml", `["mine"]`, `["mine", "other"]`)
	u.write("s.toml", u.read("s.toml")+`copy = [1, 2, 3]
jobs.devices = [0, 1]
[models.other]
command = ["sh", "model.sh"]
copy = [1, 2]
jobs.devices = [1]
`)
	u.repro(0, "run s.toml --jobs 5")
	u.repro(0, "verify s.toml --all --jobs 5")
	claims := strings.Fields(u.read("claims.log"))
	if slices.Sort(claims); len(claims) != 10 || !slices.Equal(slices.Compact(claims), []string{"gpu0", "gpu1"}) {
		t.Errorf("the jobs had %v", claims)
	}
	u.contains(u.stderr(0, "run s.toml --set models.mine.jobs.devices=[5] --set models.mine.jobs.max_running=1"), "everything is cached")
}

func TestAModelCanLimitItsRunningJobs(t *testing.T) {
	onBothExecutors(t, func(u user, flags string) {
		u.write(".cache/keep", "")
		u.write("hook.sh", "CLAIM=all\n"+claimingHook)
		u.write("s.toml", u.read("s.toml")+"copy = [1, 2, 3]\njobs.max_running = 1\n")
		u.repro(0, "run s.toml --jobs 3"+flags)
	})
}

func TestAFileInAListIsCovered(t *testing.T) {
	u := newProjectUser(t)
	u.write("prompt.md", "a")
	u.write("s.toml", u.read("s.toml")+`net = { value = { widths = [3, 4], prompts = ["prompt.md"] } }`)
	u.repro(0, "run s.toml")
	u.contains(readIn(u.folders("s.toml", runner.JobDone)[0], "job.json"), `"params":{"net":{"prompts":["prompt.md"],"widths":[3,4]}}`)
	u.write("prompt.md", "b")
	u.contains(u.stdout(0, "plan s.toml"), "prompt.md changed")
}

func TestACommandKnowsWhatItsJobIsForAndGetsTheDevSplit(t *testing.T) {
	u := newProjectUser(t)
	u.write("hook.sh", `cat "$job/dev.jsonl" >"$job/dev"; cp "$job/test.jsonl" "$job/test"`)
	u.write("s.toml", "cv.folds = 2\n"+u.read("s.toml")+"rate = { cv = [1] }\n")
	u.write("dev.csv", "head,tail,relation,sentence\nAnn,Ulm,born_in,Ann born_in Ulm\nBo,Ulm,NA,Bo saw Ulm\n")
	u.repro(0, "run s.toml")
	for i, f := range u.folders("s.toml", runner.JobDone, runner.JobDone, runner.JobDone) {
		u.contains(readIn(f, "job.json"), `"kind":"`+[]string{"fold", "fold", "final"}[i])
		u.contains(readIn(f, "log.txt"), "dev.jsonl: No such file")
	}

	const withDev = "s.toml --cache dev.db --set dataset.dev=dev.csv --set grid.seed=7"
	u.repro(0, "run "+withDev)
	for i, f := range u.folders(withDev, runner.JobDone, runner.JobDone) {
		u.contains(readIn(f, "job.json"), `"seed":7,`, `"kind":"`+f.Kind)
		u.contains(readIn(f, "dev"), `"head":"Ann","tail":"Ulm","relations":["born_in"]`, `"head":"Bo","tail":"Ulm","relations":[]`)
		scored := readIn(f, "test")
		if f.Kind != []string{"dev", "final"}[i] || strings.Contains(scored, "Ann") != (i == 0) || strings.Contains(scored, `"relations"`) {
			t.Errorf("the %s job is to score %s", f.Kind, scored)
		}
		if readIn(f, "dev.jsonl") != "" {
			t.Error("the dev bags were kept")
		}
	}
}

func TestWrittenInputsHaveTheParametersOfTheCommand(t *testing.T) {
	u := newUser(t)
	u.check(os.CopyFS(u.dir, os.DirFS(filepath.Join("testdata", "cases", "lost-positions"))))
	u.repro(0, `data s.toml --write b --set grid.model=["logistic","mine"] `+
		`--set models.mine.command=["true"] --set models.mine.epochs=[3,9] --set models.mine.rate={cv=[5,6]} --set grid.seed=[7,8]`)
	u.contains(strings.Join(strings.Fields(u.read("b/job.json")), ""), `"params":{"epochs":3,"rate":5}`, `"seed":7`)
}
