// Lengths are in metres.
SetFactory("OpenCASCADE");

// The outline, with a point at each corner and door post
Point(1) = {0, 0, 0};
Point(2) = {4, 0, 0};
Point(3) = {4, 1, 0};
Point(4) = {4, 2, 0};
Point(5) = {4, 3, 0};
Point(6) = {0, 3, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 6};
Line(6) = {6, 1};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Physical Surface("floor") = {1};

// Exits
Physical Curve("exit east") = {3};
