"""Every warning about a sale. None of them changes a price."""
