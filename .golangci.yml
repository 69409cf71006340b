version: "2"
run:
  build-tags: [all, faults, sdk, suites]
linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - forbidigo
    - gocritic
    - gosec
    - misspell
    - modernize
    - nolintlint
    - paralleltest
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: \.(Store|Values|ValueEdits|ValuePages)\.(Value|SetValue|AddValue|EditValue|DeleteValue|ValuesUnder|ValuesAfter)$
          pkg: ^github.com/deferlink/deferlink/
          msg: Declare the value in internal/state/kinds.go, and use its Kind.
    paralleltest:
      ignore-missing-subtests: true
    gosec:
      excludes:
        - G115 # Flags every integer conversion in the binary formats.
        - G304 # Opening the file that the operator names is the point.
  exclusions:
    presets: [std-error-handling]
    rules:
      # Tests and tools start local programs and use seeded random numbers.
      - path: (_test\.go$|^internal/testenv/|^store/storetest/|^tools/)
        linters: [gosec]
      - path: (_test\.go$|^store/|^internal/(state|watch)/)
        linters: [forbidigo]
      # Fault tests stall real processes against deadlines, the SDKs' tests share one compiled driver,
      # and certmagic keeps a host's open challenge in a global variable.
      - path: ^(e2e/faults|sdk|internal/certificates)/
        linters: [paralleltest]
      # The contract suite covers the deprecated methods too.
      - path: ^store/
        text: "SA1019.*(PutApp|DeleteApp|ReplaceLink|DeleteLink|DeleteInstall)"
        linters: [staticcheck]
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/deferlink/deferlink]
