package machine

import (
	"context"
	"os/exec"
	"slices"
	"strings"
)

// DirtyMark follows a commit whose work tree had changes, as in `git describe --dirty`.
const DirtyMark = "-dirty"

// Commit returns the commit of the git work tree that holds dir, or else that which the binary was built from,
// or else nothing. It adds DirtyMark if a tracked file has changed, or if git does not track one of the used
// files, whose paths start at dir. Other untracked files, such as a report, do not count.
func Commit(ctx context.Context, dir string, used []string) string {
	git := func(args ...string) (string, error) {
		cmd := exec.CommandContext(ctx, "git", append([]string{"--no-optional-locks"}, args...)...)
		cmd.Dir = dir
		out, err := cmd.Output()
		return string(out), err
	}
	head, err := git("rev-parse", "HEAD")
	if err != nil {
		return marked(setting("vcs.revision"), setting("vcs.modified") == "true")
	}
	changes, errChanges := git("status", "--porcelain", "--untracked-files=no")
	others, errOthers := git("ls-files", "-z", "--others", "--exclude-standard")
	untracked := make(map[string]bool)
	for name := range strings.SplitSeq(others, "\x00") {
		untracked[name] = true
	}
	usesUntracked := slices.ContainsFunc(used, func(name string) bool { return untracked[name] })
	unknown := errChanges != nil || errOthers != nil
	return marked(strings.TrimSpace(head), changes != "" || usesUntracked || unknown)
}

func marked(commit string, dirty bool) string {
	if dirty {
		return commit + DirtyMark
	}
	return commit
}
