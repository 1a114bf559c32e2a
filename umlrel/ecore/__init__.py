"""Our metamodels, and the pyecore objects that are made from them."""
