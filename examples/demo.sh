#!/bin/sh
# Loads the roads of an invented county, runs two algorithms, and queries their results.
set -e
cd "$(dirname "$0")/.."
set -v
graphstore load demo.db roads examples/roads.csv --nodes examples/towns.csv --undirected --replace

graphstore run demo.db roads sssp --source Alderby --name from_alderby --replace
graphstore run demo.db roads mst --name tree --replace

graphstore sql demo.db "SELECT target, distance, parent FROM gs_distances
                        WHERE result = 'from_alderby' ORDER BY distance DESC LIMIT 5"
