"""The LUT maker, `luts/lut-maker.html`: a single web page that previews footage and bakes LUTs.

`web/` holds the page's HTML, CSS, JavaScript and GLSL. `constants` and `shaders` derive its data
from the same code as the commands use, and `document` joins everything into one file.
"""
