// One storey of an office block of 30 x 14 m, with a stair lobby at each end of its corridor.
// The ground floor has an entrance hall, a canteen and the exits.
SetFactory("OpenCASCADE");
is_ground = 0;
wall = 0.2;

// The corridor, 1.8 m wide. Each doorway is a patch of floor through a wall.
Rectangle(1) = {0, 5, 0, 30, 1.8};

// The stair lobbies and their doors. The scenario adds the flights beyond them.
Rectangle(2) = {-wall, 4.6, 0, -2.2, 2.6};
Rectangle(3) = {-wall, 5.3, 0, wall, 1.2};
Rectangle(4) = {30 + wall, 4.6, 0, 2.2, 2.6};
Rectangle(5) = {30, 5.3, 0, wall, 1.2};
Physical Surface("floor corridor") = {1};
Physical Surface("floor west lobby") = {2};
Physical Surface("floor east lobby") = {4};

// Five rooms to the south
For room In {0:4}
  x = room * (30 + wall) / 5;
  Rectangle(10 + room) = {x, 0, 0, (30 - 4 * wall) / 5, 5 - wall};
  If (is_ground && room == 2)
    Rectangle(20 + room) = {14, 5 - wall, 0, 2, wall};
  Else
    Rectangle(20 + room) = {x + 0.6, 5 - wall, 0, 0.9, wall};
    Rectangle(30 + room) = {x + 2.6, 1.2, 0, 1.6, 1.6}; // two desks, face to face
  EndIf
EndFor

// To the north, a meeting room with its table, and a large room with five islands of tables
Rectangle(40) = {0, 6.8 + wall, 0, 8, 7};
Rectangle(41) = {6.2, 6.8, 0, 1.0, wall};
Rectangle(42) = {1.8, 9.8, 0, 4.2, 1.5};
Rectangle(50) = {8 + wall, 6.8 + wall, 0, 22 - wall, 7};
Rectangle(51) = {10, 6.8, 0, 1.2, wall};
Rectangle(52) = {26, 6.8, 0, 1.2, wall};
For island In {0:4}
  Rectangle(60 + island) = {10.4 + 4 * island, 9.4, 0, 1.6, 2.4};
EndFor
Physical Surface("floor") = {3, 5, 20:24, 41, 51, 52};
Physical Surface("floor meeting room") = {40};

If (is_ground)
  Physical Surface("floor offices") = {10, 11, 13, 14};
  Physical Surface("floor entrance hall") = {12};
  Physical Surface("floor canteen") = {50};
  Physical Surface("obstacles") = {30, 31, 33, 34, 42, 60:64};
  Physical Surface("crowd") = {10, 11, 13, 14, 40, 50};

  Point(1001) = {14.1, 0, 0};
  Point(1002) = {15.9, 0, 0};
  Line(1001) = {1001, 1002};
  Physical Curve("exit main") = {1001};
  Point(1003) = {-1.9, 4.6, 0};
  Point(1004) = {-0.7, 4.6, 0};
  Line(1002) = {1003, 1004};
  Physical Curve("exit west") = {1002};
  Point(1005) = {30.7, 4.6, 0};
  Point(1006) = {31.9, 4.6, 0};
  Line(1003) = {1005, 1006};
  Physical Curve("exit east") = {1003};
Else
  Physical Surface("floor offices") = {10:14};
  Physical Surface("floor open plan") = {50};
  Physical Surface("obstacles") = {30:34, 42, 60:64};
  Physical Surface("crowd") = {10:14, 40, 50};
EndIf
