version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - noctx
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      # Files and bodies that were only read, temporary folders, and progress that nobody is left to read.
      exclude-functions: [(*os.File).Close, (io.Closer).Close, (io.ReadCloser).Close, os.RemoveAll, fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    nolintlint:
      require-explanation: true
      require-specific: true
    # Data flows one way: spec, data set, jobs, stored results, report.
    depguard:
      rules:
        computing:
          files:
            - "**/solver/**"
            - "**/baselines/**"
            - "**/dataset/**"
            - "**/metrics/**"
            - "**/internal/job/**"
            - "**/internal/drmc/**"
          deny:
            - { pkg: repro/experiments, desc: computing knows nothing of specs }
            - { pkg: repro/results, desc: computing knows nothing of the cache }
            - { pkg: repro/runner, desc: computing knows nothing of scheduling }
            - { pkg: repro/reports, desc: computing knows nothing of reports }
        solver:
          files: ["**/solver/**"]
          deny:
            - { pkg: repro/dataset, desc: the solver takes matrices }
            - { pkg: repro/metrics, desc: the solver never sees gold facts }
        models:
          files: ["**/experiments/**", "**/results/**", "**/reports/**", "**/internal/job/**", "**/internal/analysis/**", "**/cmd/**"]
          deny:
            - { pkg: repro/solver, desc: only runner lists the models }
            - { pkg: repro/baselines, desc: only runner lists the models }
        storing:
          files: ["**/experiments/**", "**/results/**", "**/runner/**"]
          deny:
            - { pkg: repro/reports, desc: reports come last }
        reporting:
          files: ["**/reports/**", "**/internal/analysis/**", "**/results/**", "**/experiments/**", "!$test"]
          deny:
            - { pkg: repro/runner, desc: reports come from stored results only }

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofmt]
