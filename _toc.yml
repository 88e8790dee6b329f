format: jb-book
root: chapters/index
parts:
  - caption: The method
    numbered: 1
    chapters:
      - file: chapters/why-temperature
      - file: chapters/ordinary-events
      - file: chapters/theory
      - file: chapters/primer-fitting
      - file: chapters/primer-extremes
      - file: chapters/aadorf
      - file: chapters/return-levels
  - caption: Warming
    numbered: 1
    chapters:
      - file: chapters/hook
      - file: chapters/sensitivity
      - file: chapters/hindcast
      - file: chapters/projection
      - file: chapters/elsewhere
  - caption: Other durations and methods
    numbered: 1
    chapters:
      - file: chapters/durations
      - file: chapters/idf
      - file: chapters/change-factors
      - file: chapters/comparison
      - file: chapters/contest
  - caption: Climate models
    numbered: 1
    chapters:
      - file: chapters/evaluation
      - file: chapters/evaluation-detective
  - caption: In practice
    numbered: 1
    chapters:
      - file: chapters/regions
      - file: chapters/your-station
      - file: chapters/capstone
  - caption: Learn and teach
    chapters:
      - file: chapters/explorers
      - file: docs/glossary
      - file: docs/teaching
      - file: docs/references
  - caption: Use your own data
    chapters:
      - file: docs/design
      - file: docs/file-formats
      - file: docs/recipes
      - file: docs/cli
      - file: docs/projection
      - file: docs/grid
      - file: docs/evaluation
      - file: docs/api
        sections:
          - file: docs/api/records
          - file: docs/api/events
          - file: docs/api/tenax
          - file: docs/api/rain-alone
          - file: docs/api/checks
          - file: docs/api/projection
          - file: docs/api/design
          - file: docs/api/change
          - file: docs/api/evaluation
          - file: docs/api/datasets
          - file: docs/api/plots
          - file: docs/api/errors
      - file: CHANGELOG
  - caption: Check our numbers
    chapters:
      - file: chapters/rerun
      - file: chapters/ledger
      - file: docs/conventions
      - file: docs/methods
      - file: docs/data
      - file: docs/performance
  - caption: Change the project
    chapters:
      - file: docs/contributing
      - file: docs/adding-a-layout
