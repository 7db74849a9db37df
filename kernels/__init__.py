"""Hot loops. They take flat arrays that the façade has checked, and import nothing from it."""
