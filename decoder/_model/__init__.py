"""The model reader: blurs candidate symbols as the camera did, and compares them with a profile."""
