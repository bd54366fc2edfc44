// A quarter of a tube of two layers. kind: 0 triangles, 1 quadrilaterals, 2 both. depth: 0 is plane, 1 is extruded in layers, 2 is free, 3 has pyramids.
DefineConstant[kind=0, depth=0];
Point(1)={0,0,0};
For i In {0:2}
  Point(2+2*i)={1+0.5*i,0,0,0.4}; Point(3+2*i)={0,1+0.5*i,0,0.4}; Circle(1+i)={2+2*i,1,3+2*i};
EndFor
Line(4)={2,4}; Line(5)={3,5}; Line(6)={4,6}; Line(7)={5,7};
Curve Loop(1)={4,2,-5,-1}; Plane Surface(1)={1}; Curve Loop(2)={6,3,-7,-2}; Plane Surface(2)={2};
If(kind>0) Transfinite Curve{1,2}=7; Transfinite Curve{4,5}=3; Transfinite Surface{1}; Recombine Surface{1}; EndIf
If(kind==1) Transfinite Curve{3}=7; Transfinite Curve{6,7}=3; Transfinite Surface{2}; Recombine Surface{2}; EndIf
If(depth==0)
  Physical Surface("Steel")={1}; Physical Surface("Wool")={2}; Physical Curve("Bore")={1}; Physical Curve("Outer skin")={3};
Else
  If(depth==2) a[]=Extrude{0,0,0.5}{Surface{1};}; Else a[]=Extrude{0,0,0.5}{Surface{1};Layers{2};Recombine;}; EndIf
  If(depth==1) b[]=Extrude{0,0,0.5}{Surface{2};Layers{2};Recombine;}; Else b[]=Extrude{0,0,0.5}{Surface{2};}; EndIf
  Physical Volume("Steel")={a[1]}; Physical Volume("Wool")={b[1]}; Physical Surface("Bore")={a[5]}; Physical Surface("Outer skin")={b[3]};
EndIf
