"""The output to a webhook."""
