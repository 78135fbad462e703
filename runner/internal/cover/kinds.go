package cover

import (
	"bytes"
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
	isLitterName = named(`*.log *.log.[0-9]* log.txt *[-_.]log.txt nohup.out slurm-*.out events.out.tfevents.*
		*.pyc *~ #*# .#* .*.sw[a-p] .nfs* .ds_store thumbs.db .coverage
		.git .gitignore .gitattributes .gitmodules .gitlab-ci.yml .hgignore`)

	isProse = named(`*.md *.markdown *.rst *.adoc *.org *.pdf *.doc *.docx *.odt *.rtf *.pptx
		readme readme.txt notes notes.txt todo todo.txt license license.txt copying changelog changelog.txt
		*.tex *.bib *.bst *.sty *.cls *.aux *.bbl *.blg *.bcf *.toc *.lof *.lot *.out *.nav *.snm *.dvi *.fls
		*.fdb_latexmk *.synctex.gz *.run.xml *.png *.jpg *.jpeg *.svg *.eps`)

	isScript = named(`*.py *.sh *.bash *.r *.jl *.js *.mjs *.ts *.rb *.pl *.pm *.lua *.awk *.m`)

	// isCheckpointName knows the usual names of what a training script saves.
	isCheckpointName = named(`*.pt *.pth *.ckpt *.safetensors *.h5 *.keras *.pkl *.pickle *.joblib *.npy *.npz *.bin
		*checkpoint* *ckpt* log logs runs`)
)

// everything is the filter for a folder under deps, where a prompt in Markdown may well be meant.
func everything(file) bool { return true }

// ofProject is the filter for any other folder. A program counts whatever its name is, as a.out shows.
func ofProject(f file) bool {
	return !isProse(f.name) || bytes.HasPrefix(startOf(f.path, 4), []byte("\x7fELF"))
}

// isIdleFolder reports whether a folder is for version control, an environment, or the caches and logs of tools.
func isIdleFolder(dir string) bool {
	has := func(mark string) bool {
		_, err := os.Stat(dir + string(filepath.Separator) + mark)
		return err == nil
	}
	return isIdleName(dir) || slices.ContainsFunc([]string{"pyvenv.cfg", "conda-meta", "CACHEDIR.TAG"}, has)
}

func isLitter(f file) bool {
	// Such a file is a lock, or one that a pipe is about to fill. It counts as soon as it has other content.
	blank := f.size() == 0 && slices.Contains([]string{".lock", ".txt", ".json"}, path.Ext(f.name))
	return isLitterName(f.name) || blank || atomicfile.IsPartial(path.Base(f.name))
}

// isCheckpoint reports whether a file, or a folder that holds it, has the name of a checkpoint or of logs.
func isCheckpoint(name string) bool {
	return !isScript(name) && slices.ContainsFunc(strings.Split(name, "/"), isCheckpointName)
}
