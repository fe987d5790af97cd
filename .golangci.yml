version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, unparam, nilerr, copyloopvar, intrange, lll, revive]
  settings:
    lll:
      line-length: 120
      tab-width: 1
    revive:
      rules:
        - name: exported
          arguments: [disable-stuttering-check]
        - name: package-comments
  exclusions:
    presets: [std-error-handling]
    rules:
      # The core is held to short lines and documented exports.
      - linters: [lll, revive]
        path-except: ^internal/(estimate|base/(irls|linalg|newton|num|text)|inference|result|spec|stage/version1|stage/stored|warning)/
      - linters: [lll, revive]
        path: _test\.go$
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
