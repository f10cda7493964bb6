// An assembly hall of 24 x 16 m, with two rows of pillars and a round apse at the east end.
SetFactory("OpenCASCADE");

Point(1) = {0, 0, 0};
Point(2) = {17, 0, 0};
Point(3) = {18.5, 0, 0};
Point(4) = {24, 0, 0};
Point(5) = {24, 3, 0};
Point(6) = {24, 13, 0};
Point(7) = {24, 16, 0};
Point(8) = {18.5, 16, 0};
Point(9) = {17, 16, 0};
Point(10) = {0, 16, 0};
Point(11) = {0, 9.2, 0};
Point(12) = {0, 6.8, 0};
Point(13) = {22, 8, 0}; // the centre of the apse
For side In {1:12}
  If (side == 5)
    Circle(side) = {5, 13, 6};
  Else
    Line(side) = {side, side % 12 + 1};
  EndIf
EndFor
Curve Loop(1) = {1:12};
Plane Surface(1) = {1};
Physical Surface("floor") = {1};

For bay In {1:5}
  Disk(10 + bay) = {4 * bay, 4, 0, 0.4};
  Disk(20 + bay) = {4 * bay, 12, 0, 0.4};
EndFor
Physical Surface("pillars") = {11:15, 21:25};

Physical Curve("exit main") = {11};
Physical Curve("exit south") = {2};
Physical Curve("exit north") = {8};
