// A classroom of 10 x 7.5 m, with fifteen double desks and two doors onto the corridor.
// Try it with --people 31.
SetFactory("OpenCASCADE");

Rectangle(1) = {0, 0, 0, 10, 7.5};
Physical Surface("floor") = {1};

// The pupils face the board on the west wall.
desks[] = {};
For row In {0:4}
  For column In {0:2}
    desk = news;
    Rectangle(desk) = {2.8 + 1.35 * row, 0.9 + 2.2 * column, 0, 0.55, 1.3};
    desks[] += {desk};
  EndFor
EndFor
teacher = news;
Rectangle(teacher) = {1.0, 4.9, 0, 0.75, 1.6};
cupboard = news;
Rectangle(cupboard) = {0, 0, 0, 0.45, 1.8};
Physical Surface("obstacles") = {desks[], teacher, cupboard};

// An exit may be a line of its own, drawn on top of the wall.
Point(1001) = {1.0, 0, 0};
Point(1002) = {1.9, 0, 0};
Line(1001) = {1001, 1002};
Physical Curve("exit front") = {1001};
Point(1003) = {8.7, 0, 0};
Point(1004) = {9.6, 0, 0};
Line(1002) = {1003, 1004};
Physical Curve("exit back") = {1002};
