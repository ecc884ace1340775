site_name: graphstore
site_dir: build/site
use_directory_urls: false  # So that the site can be read from the disk.
exclude_docs: |
  *.py
  __pycache__/
theme:
  name: readthedocs
  highlightjs: false  # It would be fetched from another site.
  navigation_depth: 2
extra_css: [site.css]
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
nav:
  - index.md
  - tutorial.md
  - How to:
      - spreadsheets.md
      - applications.md
      - road-maps.md
      - switching.md
  - Topics:
      - loading.md
      - views.md
      - editing.md
      - algorithms.md
      - routing.md
      - sql.md
      - python.md
      - following.md
      - exporting.md
      - pictures.md
      - guarantees.md
      - upgrading.md
      - performance.md
  - Reference:
      - cli.md
      - api.md
      - api-modules.md
      - errors.md
      - glossary.md
  - For developers:
      - architecture.md
      - storage.md
