// The two-exit room of Li, Guan, Zhang and Zhu (2025): a 1 m exit at each end of one wall.
length = 20;
width = 10;
door = 1;

Point(1) = {0, 0, 0};
Point(2) = {length, 0, 0};
Point(3) = {length, door, 0};
Point(4) = {length, width - door, 0};
Point(5) = {length, width, 0};
Point(6) = {0, width, 0};
For side In {1:6}
  Line(side) = {side, side % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

Physical Surface("floor") = {1};
Physical Curve("exit south") = {2};
Physical Curve("exit north") = {4};
