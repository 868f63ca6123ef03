"""The five published methods. Each is a module or folder here with a `survey` function."""
