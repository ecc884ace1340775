"""A module for each format, with `EXTENSIONS`, `recognises` and `read`; `registry` lists them."""
