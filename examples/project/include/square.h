#ifndef SQUARE_H
#define SQUARE_H

#define SQUARES 10 /* how many are added up */

int square(int n);

#endif
