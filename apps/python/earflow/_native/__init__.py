"""The compiled module. It finds plugins and graphs in the folder above its own."""
