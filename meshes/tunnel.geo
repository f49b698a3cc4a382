// A round, drained tunnel under a lake, in second-order triangles that follow its curve.
// Make tunnel.msh with:  gmsh -2 tunnel.geo
SetFactory("OpenCASCADE");
radius = 3;
depth = 15;

Rectangle(1) = {-400, -400, 0, 800, 400};
Disk(2) = {0, -depth, 0, radius};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};

Physical Surface("rock") = {3};
Physical Curve("lake") = Curve In BoundingBox{-401, -1, -1, 401, 1, 1};
Physical Curve("tunnel") = Curve In BoundingBox{-2 * radius, -2 * depth, -1, 2 * radius, -1, 1};

Field[1] = MathEval;
Field[1].F = Sprintf("0.27 * Sqrt(x^2 + (y + %g)^2)", depth);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMax = 200;
Mesh.ElementOrder = 2;
