#include <stdio.h>

int getline(char *line, int size) { return snprintf(line, size, "own"); }
int getdelim(int delimiter) { return delimiter; }
