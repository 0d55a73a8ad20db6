"""Learn, from past rounds, the demand curves that could come next.

The chapter on Bayesian pricing explains the steps, which are one a module:
``base`` pools the bids, ``effects`` finds how rounds differ from the pool,
and ``worth`` copes with datasets whose worth differs by a large factor.
"""
