"""What several nodes share. It imports none of them."""
