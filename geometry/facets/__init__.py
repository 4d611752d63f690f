"""Bodies that are given as triangles: their files, their faces and their true surface."""
