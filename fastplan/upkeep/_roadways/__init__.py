"""The upkeep of the inclined roadways of a coal mine, after Kalmyk."""
