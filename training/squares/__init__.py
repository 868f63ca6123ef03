"""Makes the weights of the two networks that find QR and Data Matrix codes."""
