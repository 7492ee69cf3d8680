"""Turn a recipe, the options that say how to convert colour, into one OCIO transform.

`options` holds what the user asked for, `plan` looks its names up in a config, the stage modules
each make one part of the transform, and `pipeline` joins those parts.
"""
