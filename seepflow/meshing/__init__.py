"""Triangle meshes: made by Gmsh or read from a file, cut along walls, and refined."""

from seepflow.meshing.coarse import coarse_mesh, in_soil
from seepflow.meshing.lines import cut_along, with_lines
from seepflow.meshing.refine import delaunay, halved, lengths, midway, refined, stretched_dot
from seepflow.meshing.stage import as_mesh_file, fitted
from seepflow.meshing.triangles import TriangleMesh, following

__all__ = [
    "TriangleMesh",
    "as_mesh_file",
    "coarse_mesh",
    "cut_along",
    "delaunay",
    "fitted",
    "following",
    "halved",
    "in_soil",
    "lengths",
    "midway",
    "refined",
    "stretched_dot",
    "with_lines",
]
