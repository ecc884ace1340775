"""The rows of graphs: listing, looking up, scanning and changing them."""
