// An office floor of 30 x 14 m: five offices, a meeting room and an open-plan area on one
// corridor, with a stair at each end. Try it with --people 80.
SetFactory("OpenCASCADE");
wall = 0.2;

// The corridor, 1.8 m wide
Rectangle(1) = {0, 5, 0, 30, 1.8};

// Offices to the south. Each doorway is a patch of floor through the wall.
For office In {0:4}
  x = office * (30 + wall) / 5;
  Rectangle(10 + office) = {x, 0, 0, (30 - 4 * wall) / 5, 5 - wall};
  Rectangle(20 + office) = {x + 0.6, 5 - wall, 0, 0.9, wall};
  Rectangle(30 + office) = {x + 2.6, 1.2, 0, 1.6, 1.6}; // two desks, face to face
EndFor

// The meeting room and its table
Rectangle(40) = {0, 6.8 + wall, 0, 8, 7};
Rectangle(41) = {6.2, 6.8, 0, 1.0, wall};
Disk(42) = {3.8, 10.6, 0, 2.2, 1.0};

// The open-plan area, its two doors and its desks
Rectangle(50) = {8 + wall, 6.8 + wall, 0, 22 - wall, 7};
Rectangle(51) = {10, 6.8, 0, 1.2, wall};
Rectangle(52) = {26, 6.8, 0, 1.2, wall};
For island In {0:4}
  Rectangle(60 + island) = {10.4 + 4 * island, 9.4, 0, 1.6, 2.4};
EndFor

Physical Surface("floor") = {1, 20:24, 41, 51, 52};
Physical Surface("crowd") = {10:14, 40, 50};
Physical Surface("obstacles") = {30:34, 42, 60:64};

Point(1001) = {0, 5.3, 0};
Point(1002) = {0, 6.5, 0};
Line(1001) = {1001, 1002};
Physical Curve("exit west stair") = {1001};
Point(1003) = {30, 5.3, 0};
Point(1004) = {30, 6.5, 0};
Line(1002) = {1003, 1004};
Physical Curve("exit east stair") = {1002};
