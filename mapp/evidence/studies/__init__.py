"""The book's stored runs. `python -m mapp.evidence.studies` remakes them.

A module of this package is a study if it has `PARTS`, a dict from each part's
name to a function that returns its results, which must fit in JSON. It also
has `FILE`, where they are kept in `book/results`, and `SEED`, from which all
of its random numbers come.

A study with a format of its own has `main(parts)` instead, which stores the
named parts, or all if none is named, and returns an exit status.
"""
