"""Ways into other systems. Each follows the history at its own pace."""
