package cover

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"repro/internal/files/atomicfile"
)

// This file has all that we take for known about files by their kind. docs/models.md lists it for users.

// named returns a test of whether the last part of a name, in any case, matches one of some patterns.
func named(patterns string) func(name string) bool {
	list := strings.Fields(patterns)
	return func(name string) bool {
		base := strings.ToLower(path.Base(filepath.ToSlash(name)))
		return slices.ContainsFunc(list, func(pattern string) bool {
			matched, _ := path.Match(pattern, base) // the patterns are well formed
			return matched
		})
	}
}

var (
	isIdleName = named(`.git .hg .svn .bzr .jj .github .repro .idea .vscode .venv .tox .nox node_modules
		__pycache__ .cache .*_cache .ipynb_checkpoints .hypothesis wandb lightning_logs mlruns *.repro-jobs`)

	// Litter is what tools leave behind as they work.
	isLitterName = named(`log *.log *.log.[0-9]* log.txt *[-_.]log.txt nohup.out slurm-*.out events.out.tfevents.*
		*.pyc *~ #*# .#* .*.sw[a-p] .nfs* .ds_store thumbs.db .coverage
		.git .gitignore .gitattributes .gitmodules .gitlab-ci.yml .hgignore`)

	isProse = named(`*.md *.markdown *.rst *.adoc *.org *.pdf *.doc *.docx *.odt *.rtf *.pptx
		readme readme.txt notes notes.txt todo todo.txt license license.txt copying changelog changelog.txt
		*.tex *.bib *.bst *.sty *.cls *.aux *.bbl *.blg *.bcf *.toc *.lof *.lot *.out *.nav *.snm *.dvi *.fls
		*.fdb_latexmk *.synctex.gz *.run.xml *.png *.jpg *.jpeg *.svg *.eps`)

	isSourceName = named(`*.py *.pyx *.ipynb *.sh *.bash *.zsh *.r *.jl *.js *.mjs *.ts *.rb *.pl *.pm *.lua *.awk *.m
		*.c *.cc *.cpp *.cu *.h *.hpp *.go *.rs *.java *.scala *.kt makefile`)

	isConfiguration = named(`*.yaml *.yml *.json *.jsonnet *.toml *.ini *.cfg *.conf *.gin *.properties *.xml *.txt
		.env *.env`)

	isShellScript = named(`*.sh *.bash *.zsh`)
	isShell       = named(`sh bash dash zsh ksh`)

	systemFolders = strings.Fields(`/usr /bin /sbin /lib /lib64 /etc /proc /sys /nix /System /Library /opt/homebrew`)
)

// IsSource reports whether a name is that of source code, which is never taken for an output.
func IsSource(name string) bool { return isSourceName(name) }

// isProgram reports whether a file is code of any kind.
func isProgram(f file) bool {
	return IsSource(f.name) || path.Ext(f.name) == ".jar" || isBinary(f) || interpreterOf(f.path) != nil
}

func isBinary(f file) bool {
	const elf, machO = "\x7fELF", "\xcf\xfa\xed\xfe"
	return path.Ext(f.name) == ".exe" || slices.Contains([]string{elf, machO}, string(startOf(f.path, 4)))
}

// everything is the filter for a folder that deps or the command names, where a prompt in Markdown may well be meant.
func everything(file) bool { return true }

// ofProject is the filter for any other folder. A program counts whatever its name is, as a.out shows.
func ofProject(f file) bool { return !isProse(f.name) || isBinary(f) }

// isIdleFolder reports whether a folder is for version control, an environment, or the caches and logs of tools.
func isIdleFolder(dir string) bool {
	return isIdleName(dir) || isEnvironment(dir) || has(dir, "CACHEDIR.TAG")
}

func isEnvironment(dir string) bool {
	isForPackages := slices.Contains([]string{"site-packages", "dist-packages"}, filepath.Base(dir))
	return isForPackages || has(dir, "pyvenv.cfg") || has(dir, "conda-meta")
}

func has(dir, name string) bool {
	_, err := os.Stat(dir + string(filepath.Separator) + name)
	return err == nil
}

func isLitter(f file) bool {
	// Such a file is a lock, or one that a pipe is about to fill. It counts as soon as it has other content.
	blank := f.size() == 0 && slices.Contains([]string{".lock", ".txt", ".json"}, path.Ext(f.name))
	return isLitterName(f.name) || blank || atomicfile.IsPartial(path.Base(f.name))
}
