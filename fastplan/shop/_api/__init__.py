"""The public functions and classes. They check arguments, and they alone call across the stages."""
