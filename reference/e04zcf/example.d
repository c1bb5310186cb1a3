Two points for the largest hexagon, under (1X,9F6.2)
   1.10  1.20  1.30  1.40  1.50  1.60  1.70  1.80  1.90
   1.10  2.20  3.30  4.40  5.50  6.60  7.70  8.80  9.90
