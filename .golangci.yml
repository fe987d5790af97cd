version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, unparam, nilerr, copyloopvar, intrange]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
