"""Every read of a round. Each query takes the user, and leaves out what is sealed from them."""
