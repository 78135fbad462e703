#!/usr/bin/env bash
# Lets a release's binary write the fixtures beside this script, from inputs/. README.md describes them.
# Usage: make.sh BINARY. It needs awk, git, jq and zip.
set -euo pipefail
binary=$(realpath "$1")
here=$(cd "$(dirname "$0")" && pwd)
[[ ! -e $here/written.zip ]] || { echo "the fixtures of a release are never made anew" >&2; exit 1; }

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r "$here/inputs/." "$scratch"
cd "$scratch"
mkdir bin bundles help models out printed

# The binary finds no program but these, and every path that it is given is relative.
ln -s "$(command -v awk)" "$(command -v git)" bin
repro() { env -i HOME="$scratch" PATH="$scratch/bin" "$binary" --cache cache.db "$@"; }

repro version >"$here/version.txt"

# record runs a spec into the history, expects an exit code, and notes the run's id under a name.
record() {
  local name=$1 want=$2 code=0
  shift 2
  repro run --cache history.db --out "out/$name" "$@" >"out/$name.txt" || code=$?
  [[ $code == "$want" ]]
  printf '%s %s\n' "$name" "$(repro runs --cache history.db --json | jq -r '.[0].id')" >>"$here/runs.txt"
}
id() { awk -v name="$1" '$1 == name { print $2 }' "$here/runs.txt"; }

record main 0 main.toml
record parts 0 parts.toml
record table 0 table.toml
record models 0 models.toml
# The later runs are made in a git work tree, so that the history has runs with a commit too.
git init -q
git -c user.name=repro -c user.email=repro@example.invalid commit -q --allow-empty -m "Begin"
record failed 1 failed.toml
record changed 0 main.toml --set include.1.eta=0.05

for spec in main parts table models; do
  repro cache export --cache history.db $spec.toml bundles/$spec.results
done

for spec in main parts table models keys defaults; do
  repro check $spec.toml --update --expected "$here/inputs/$spec.expected.json"
done
repro run keys.toml
repro run defaults.toml

for cell in drmc-b_theta4_rank10 {logistic,mintz,miml,multir}_theta4 logistic_theta4_{joint,scaled}; do
  repro export exports.toml --cell "$cell" --out models/
  repro predict "models/$cell.model" data/new.csv --explain --json >"models/$cell.jsonl"
done

# Help does not show a flag's type, so each flag is noted with the most demanding value that it accepts.
for command in "" cache "cache "{export,gc,import,info} check completion "completion "{bash,fish,powershell,zsh} \
  data diff export help init models plan predict report run runs verify version; do
  read -ra words <<<"$command"
  help="help/$(tr ' ' _ <<<"repro${command:+ $command}").txt"
  repro "${words[@]}" --help >"$help"
  line=("${words[@]}")
  for flag in $(sed -nE '/^(Global )?Flags:/,$ s/^ +(-., )?(--[a-z-]+).*/\2/p' "$help"); do
    for value in text 0.5 -100000 65535 true; do
      if repro "${words[@]}" "$flag=$value" --help >/dev/null 2>&1; then
        line+=("$flag=$value")
        break
      fi
    done
  done
  echo "${line[*]}" >>"$here/flags.txt"
done

# Each line has an exit code, the file under printed/ that takes the standard output, and the arguments.
cat >"$here/transcript.txt" <<END
0 models.json models --json
0 data.json data table.toml --json
0 data-parts.json data parts.toml --json
0 data-write.txt data table.toml --write printed/job
0 init.txt init data/train.csv data/test.csv
0 data-init.json data experiment.toml --json
0 plan-cold.json plan table.toml --json
0 plan-slurm.json plan table.toml --executor slurm --json
0 check-update.txt check table.toml --update --expected printed/expected.json
0 check.txt check table.toml --expected printed/expected.json --junit printed/check.xml --markdown printed/check.md
0 plan-warm.json plan table.toml --json
0 verify.json verify table.toml --all --json
1 failed.txt run failed.toml --out printed/failed
0 report.txt report table.toml --out printed/report
0 defaults.txt check defaults.toml --update --expected printed/defaults.expected.json
0 report-both.txt report table.toml defaults.toml --out printed/both
0 cache-export.txt cache export table.toml
0 cache-import.txt cache import table.results --cache other.db
0 export.txt export table.toml --cell logistic_theta2 --out printed/
0 predict.tsv predict printed/logistic_theta2.model data/new.csv --explain --top 1
0 predict.jsonl predict printed/logistic_theta2.model data/new.csv --explain --json
0 runs.json runs --cache history.db --json
0 info.json cache info --cache history.db --json
0 gc.json cache gc --cache history.db --dry-run --json
0 diff.json diff --cache history.db $(id main) $(id changed) --json
END
rm cache.db
while read -r want file args; do
  code=0
  read -ra words <<<"$args"
  repro "${words[@]}" >"printed/$file" || code=$?
  [[ $code == "$want" ]]
done <"$here/transcript.txt"

# Pictures are large, so only out/table stays whole. The list has the names of all that was written.
find out printed -type f -not -name '.*' | LC_ALL=C sort >"$here/files.txt"
find out printed -type f -not -path 'out/table/*' \( -name '*.png' -o -name '*.pdf' -o -name '*.svg' \) -delete
find out/keys out/defaults printed -name report.html -delete
zip -q -9 -X -D -r "$here/written.zip" history.db bundles help models out printed
