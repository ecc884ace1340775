"""What can be run. Each module holds a family of problems, and `catalogue` finds them all.

A module lists its problems as `PROBLEMS`, and gives its place in the catalogue as `CHAPTER`.
"""
