\* Source Pyomo model name=routes *\

min 
cost:
+2208.75 drive(H_1)
+4417.5 drive(H_2)
+312.5 rides(A_X1_2027_01_04)
+312.5 rides(A_X2_2027_01_04)
+156.25 rides(B_X1_2027_01_04)
+156.25 rides(B_X2_2027_01_04)
+1025.0 runs(X1_2027_01_04)
+4025.0 runs(X2_2027_01_04)
+20000000.0 left(A)
+10000000.0 left(B)
+10000000.0 left(C)

s.t.

c_e_order_placed(A)_:
+1 rides(A_X1_2027_01_04)
+1 rides(A_X2_2027_01_04)
+1 left(A)
= 1

c_e_order_placed(B)_:
+1 rides(B_X1_2027_01_04)
+1 rides(B_X2_2027_01_04)
+1 left(B)
= 3

c_e_order_placed(C)_:
+1 rides(C_road)
+1 left(C)
= 1

c_u_train_capacity(X1_2027_01_04)_:
+2 rides(A_X1_2027_01_04)
+1 rides(B_X1_2027_01_04)
-5 runs(X1_2027_01_04)
<= 0

c_u_train_capacity(X2_2027_01_04)_:
+2 rides(A_X2_2027_01_04)
+1 rides(B_X2_2027_01_04)
-10 runs(X2_2027_01_04)
<= 0

c_u_train_min_load(X2_2027_01_04)_:
-2 rides(A_X2_2027_01_04)
-1 rides(B_X2_2027_01_04)
+2 runs(X2_2027_01_04)
<= 0

c_u_order_needs_train(A_X1_2027_01_04)_:
+1 rides(A_X1_2027_01_04)
-1 runs(X1_2027_01_04)
<= 0

c_u_order_needs_train(A_X2_2027_01_04)_:
+1 rides(A_X2_2027_01_04)
-1 runs(X2_2027_01_04)
<= 0

c_u_order_needs_train(B_X1_2027_01_04)_:
+1 rides(B_X1_2027_01_04)
-3 runs(X1_2027_01_04)
<= 0

c_u_order_needs_train(B_X2_2027_01_04)_:
+1 rides(B_X2_2027_01_04)
-3 runs(X2_2027_01_04)
<= 0

c_e_slot_served(R_H_1)_:
+1 drive(H_1)
+1 drive(H_2)
-2 rides(A_X1_2027_01_04)
-1 early(R_H_1)
= 0

c_e_slot_served(R_H_2)_:
+1 drive(H_2)
-2 rides(A_X2_2027_01_04)
+1 early(R_H_1)
-1 early(R_H_2)
= 0

c_e_slot_served(R_H_3)_:
-1 rides(C_road)
+1 early(R_H_2)
= 0

c_e_fleet_size(H)_:
+1 drive(H_1)
+1 drive(H_2)
-1 tractors(H)
= 0

c_e_cuts.size_count(T_5)_:
+1 runs(X1_2027_01_04)
-1 cuts.trains_of_size(T_5)
= 0

c_e_cuts.size_count(T_10)_:
+1 runs(X2_2027_01_04)
-1 cuts.trains_of_size(T_10)
= 0

c_e_cuts.hub_count(T_5_H)_:
+1 runs(X1_2027_01_04)
-1 cuts.trains_from_hub(T_5_H)
= 0

c_e_cuts.hub_count(T_10_H)_:
+1 runs(X2_2027_01_04)
-1 cuts.trains_from_hub(T_10_H)
= 0

c_l_cuts.enough_trains(T)_:
+5 runs(X1_2027_01_04)
+5 runs(X2_2027_01_04)
+2 left(A)
+1 left(B)
>= 5

bounds
   0 <= drive(H_1) <= +inf
   0 <= drive(H_2) <= +inf
   0 <= rides(A_X1_2027_01_04) <= 1
   0 <= rides(A_X2_2027_01_04) <= 1
   0 <= rides(B_X1_2027_01_04) <= 3
   0 <= rides(B_X2_2027_01_04) <= 3
   0 <= rides(C_road) <= 1
   0 <= runs(X1_2027_01_04) <= 1
   0 <= runs(X2_2027_01_04) <= 1
   0 <= left(A) <= 1
   0 <= left(B) <= 3
   0 <= left(C) <= 1
   0 <= early(R_H_1) <= +inf
   0 <= early(R_H_2) <= +inf
   0 <= tractors(H) <= 2
   0 <= cuts.trains_of_size(T_5) <= 1
   0 <= cuts.trains_of_size(T_10) <= 1
   0 <= cuts.trains_from_hub(T_5_H) <= 1
   0 <= cuts.trains_from_hub(T_10_H) <= 1
general
  drive(H_1)
  drive(H_2)
  rides(A_X1_2027_01_04)
  rides(A_X2_2027_01_04)
  rides(B_X1_2027_01_04)
  rides(B_X2_2027_01_04)
  rides(C_road)
  left(A)
  left(B)
  left(C)
  tractors(H)
  cuts.trains_of_size(T_5)
  cuts.trains_of_size(T_10)
  cuts.trains_from_hub(T_5_H)
  cuts.trains_from_hub(T_10_H)
binary
  runs(X1_2027_01_04)
  runs(X2_2027_01_04)
end
