"""What the household's phones are told, and how it reaches them."""
