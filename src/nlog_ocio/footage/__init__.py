"""Apply a recipe to real footage: read, measure, preview and write clips and stills."""
