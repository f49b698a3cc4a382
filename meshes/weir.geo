// A weir on sand, with a concrete key under its heel and a gravel filter under its toe.
// The concrete is left out of the mesh. Make weir.msh with:  gmsh -2 weir.geo
far = 2.5;    // element size at the model's ends
near = 0.5;   // beside the weir
sharp = 0.03; // and at the corners that the water must turn

Point(1) = {-40, -12, 0, far};
Point(2) = {50, -12, 0, far};
Point(3) = {50, 0, 0, far};
Point(4) = {20, 0, 0, near};
Point(5) = {12, 0, 0, near};
Point(6) = {12, -1, 0, sharp};
Point(7) = {2, -1, 0, near};
Point(8) = {1, -4, 0, sharp};
Point(9) = {0, -4, 0, sharp};
Point(10) = {0, 0, 0, near};
Point(11) = {-40, 0, 0, far};
Point(12) = {19, -1, 0, near};

For i In {1:10}
  Line(i) = {i, i + 1};
EndFor
Line(11) = {11, 1};
Line(12) = {4, 12};
Line(13) = {12, 6};

Curve Loop(1) = {1, 2, 3, 12, 13, 6, 7, 8, 9, 10, 11};
Plane Surface(1) = {1};
Curve Loop(2) = {4, 5, -13, -12};
Plane Surface(2) = {2};

// Physical surfaces name the case's materials, and physical curves its lines.
Physical Surface("sand") = {1};
Physical Surface("filter") = {2};
Physical Curve("upstream") = {10};
Physical Curve("downstream") = {3, 4};
Physical Curve("base") = {6, 7, 8};
