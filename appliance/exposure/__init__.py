"""Exposes the camera for the label and not for the scene, and switches the lamp."""
