"""Price a dataset from one truthful auction."""
