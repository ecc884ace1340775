"""What a problem is made of, and the parts that several problems share."""
