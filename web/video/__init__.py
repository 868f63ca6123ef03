"""The live picture: Motion JPEG, its overlay and the focus aid."""
