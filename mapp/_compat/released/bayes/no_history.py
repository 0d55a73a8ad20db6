"""Temporary: `Piled` is now `VagueBayes`."""

from mapp.bayes.default import VagueBayes

Piled = VagueBayes
