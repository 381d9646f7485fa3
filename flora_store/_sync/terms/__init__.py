"""Numbers terms, and knows what each is and what it is called."""
