version: "2"
linters:
  default: standard
  enable: [bodyclose, containedctx, copyloopvar, depguard, errorlint, gocritic, lll, misspell, nilerr, nolintlint,
    rowserrcheck, unconvert, usestdlibvars]
  settings:
    depguard:
      rules:
        # Each floor imports only what it lists. docs/architecture.md has the plan.
        base:
          list-mode: lax
          files: ["**/internal/base/**"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
        numerics:
          list-mode: lax
          files: ["**/internal/numerics/**"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/internal/numerics/
        wire:
          list-mode: lax
          files: ["**/internal/wire/**"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/core/protocol
        sdk:
          list-mode: lax
          files: ["**/core/sdk/*.go", "!$test"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/internal/numerics/
            - github.com/riskpipe/riskpipe/core/protocol
            - github.com/riskpipe/riskpipe/internal/wire
        reading:
          list-mode: lax
          files: ["**/internal/reading/**"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/internal/reading/
        trail:
          list-mode: lax
          files: ["**/internal/trail/**"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/internal/trail/
            - github.com/riskpipe/riskpipe/internal/treenames
        warnings:
          list-mode: lax
          files: ["**/internal/warnings/**", "**/internal/caps/**", "**/internal/chosen/**", "**/internal/treenames/**",
            "!$test"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/internal/treenames
        present:
          list-mode: lax
          files: ["**/internal/present/**"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/internal/numerics/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/internal/warnings
            - github.com/riskpipe/riskpipe/internal/caps
            - github.com/riskpipe/riskpipe/internal/chosen
            - github.com/riskpipe/riskpipe/internal/treenames
            - github.com/riskpipe/riskpipe/internal/trail/
            - github.com/riskpipe/riskpipe/internal/present/
        plugins:
          list-mode: lax
          files: ["**/plugins/*/**", "!$test"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/internal/numerics/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/internal/reading/
            - github.com/riskpipe/riskpipe/internal/trail/
            - github.com/riskpipe/riskpipe/internal/present/
            - github.com/riskpipe/riskpipe/plugins/
        config:
          list-mode: lax
          files: ["**/core/internal/config/**"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/internal/warnings
            - github.com/riskpipe/riskpipe/internal/caps
        book:
          list-mode: lax
          files: ["**/core/internal/book/**", "**/core/internal/diagnose/**"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/internal/numerics/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/internal/caps
            - github.com/riskpipe/riskpipe/internal/chosen
            - github.com/riskpipe/riskpipe/internal/treenames
            - github.com/riskpipe/riskpipe/core/internal/config
            - github.com/riskpipe/riskpipe/core/internal/book
        host:
          list-mode: lax
          files: ["**/core/internal/host/**"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/core/protocol
            - github.com/riskpipe/riskpipe/internal/wire
            - github.com/riskpipe/riskpipe/core/internal/config
        engine:
          list-mode: lax
          files: ["**/core/internal/engine/**", "!$test"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/internal/numerics/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/core/protocol
            - github.com/riskpipe/riskpipe/internal/wire
            - github.com/riskpipe/riskpipe/internal/warnings
            - github.com/riskpipe/riskpipe/internal/caps
            - github.com/riskpipe/riskpipe/internal/chosen
            - github.com/riskpipe/riskpipe/internal/treenames
            - github.com/riskpipe/riskpipe/internal/trail/bookfile
            - github.com/riskpipe/riskpipe/core/internal/config
            - github.com/riskpipe/riskpipe/core/internal/book
            - github.com/riskpipe/riskpipe/core/internal/diagnose
            - github.com/riskpipe/riskpipe/core/internal/host
        jobs:
          list-mode: lax
          files: ["**/core/internal/jobs/**", "!$test"]
          deny: [{pkg: github.com/riskpipe/riskpipe, desc: "see the floors in docs/architecture.md"}]
          allow:
            - github.com/riskpipe/riskpipe/internal/base/
            - github.com/riskpipe/riskpipe/internal/numerics/
            - github.com/riskpipe/riskpipe/core/sdk$
            - github.com/riskpipe/riskpipe/internal/warnings
            - github.com/riskpipe/riskpipe/internal/caps
            - github.com/riskpipe/riskpipe/internal/chosen
            - github.com/riskpipe/riskpipe/internal/treenames
            - github.com/riskpipe/riskpipe/internal/trail/
            - github.com/riskpipe/riskpipe/internal/present/view
            - github.com/riskpipe/riskpipe/internal/present/scorecard
            - github.com/riskpipe/riskpipe/core/internal/config
            - github.com/riskpipe/riskpipe/core/internal/book
            - github.com/riskpipe/riskpipe/core/internal/engine
            - github.com/riskpipe/riskpipe/core/internal/jobs/
        wire-stays-inside:
          files: ["**/core/internal/cli/**", "**/core/internal/terminal/**", "**/core/internal/temporal/**",
            "**/core/internal/browse/**"]
          deny:
            - {pkg: github.com/riskpipe/riskpipe/internal/wire, desc: commands do not speak the protocol}
            - {pkg: github.com/riskpipe/riskpipe/core/protocol, desc: commands do not speak the protocol}
        commands-on-top:
          files: ["**/core/internal/terminal/**", "**/core/internal/authoring/**", "**/core/internal/browse/**"]
          deny:
            - {pkg: github.com/riskpipe/riskpipe/core/internal/cli, desc: nothing imports the commands}
            - {pkg: github.com/riskpipe/riskpipe/core/internal/temporal, desc: nothing imports the commands}
    lll: {line-length: 120, tab-width: 4}
    misspell:
      ignore-rules: [januar, februar, oktober, dezember, januari, februari, totale, ultimo, marzo, quantite]
    nolintlint: {require-explanation: true, require-specific: true}
  exclusions:
    presets: [std-error-handling]
    rules:
      - {linters: [lll], source: '`json:".* doc:"'} # a struct tag cannot be broken
formatters:
  enable: [gofmt]
issues: {max-issues-per-linter: 0, max-same-issues: 0}
