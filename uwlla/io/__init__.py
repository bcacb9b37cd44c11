"""Reading images, archives and array files as people really save them."""
