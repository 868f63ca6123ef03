"""Who may use the pages: the password, sessions, the rate limit and the origin check."""
