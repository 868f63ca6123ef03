"""The model reader: decodes soft profiles by blurring candidate numbers and comparing."""
