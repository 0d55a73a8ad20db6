format: jb-book
root: book/intro
parts:
  - caption: The paper, by running it
    numbered: 1
    chapters:
      - file: book/valuations
      - file: book/mechanism
      - file: book/bound
      - file: book/kde
      - file: book/rde
      - file: book/online
      - file: book/limits
      - file: book/experiments
  - caption: "Beyond the paper: a better price"
    numbered: 1
    chapters:
      - file: book/bayes/model
      - file: book/bayes/history
      - file: book/bayes/default
  - caption: "Beyond the paper: the whole sale"
    numbered: 1
    chapters:
      - file: book/extensions/returning
      - file: book/extensions/collusion
      - file: book/extensions/terms
      - file: book/extensions/invitations
      - file: book/extensions/features
      - file: book/extensions/segments
      - file: book/extensions/answers
      - file: book/extensions/signalling
  - caption: What holds
    numbered: 1
    chapters:
      - file: book/claims
  - caption: Appendix
    chapters:
      - file: book/myerson
  - caption: Guides
    chapters:
      - file: book/run
      - file: book/guide
      - file: book/own-estimator
      - file: book/contributing
  - caption: Reference
    chapters:
      - file: book/reference/cli
      - file: book/reference/api
      - file: book/reference/files
      - file: book/reference/market-file
      - file: book/reference/experiment
      - file: book/reference/data
      - file: book/reference/benchmarks
      - file: book/reference/paper
      - file: book/reference/glossary
      - file: book/reference/bibliography
