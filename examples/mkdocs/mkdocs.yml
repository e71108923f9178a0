site_name: texelpad in MkDocs
theme:
  name: mkdocs
  highlightjs: false
markdown_extensions:
  - codehilite:
      linenums: true
extra_javascript:
  - path: pads.js
    type: module
