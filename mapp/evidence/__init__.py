"""The checks of the ledger's claims, and the book's stored studies."""
