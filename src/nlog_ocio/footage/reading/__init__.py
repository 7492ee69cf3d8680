"""Find the clips and stills that the user named, and read their pictures and metadata."""
