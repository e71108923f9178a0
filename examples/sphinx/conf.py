project = "texelpad in Sphinx"
html_static_path = ["_static"]
html_js_files = [("texelpad/texelpad.js", {"type": "module", "data-fences": ""})]
