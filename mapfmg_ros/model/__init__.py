"""Problems, plans and the rules that tie them together. Imports nothing else of the package."""
