// Saving and loading the registers of a context.

#define X(n) (context_X+8*n)
#define F(n) (context_F+8*n)

// EACH_X applies OP to every register but gp and T0 (X5), which points at the context.
#define EACH_X(OP) \
	OP(X1, 1); OP(X2, 2); OP(TP, 4); OP(X6, 6); OP(X7, 7); OP(X8, 8); OP(X9, 9); OP(X10, 10); \
	OP(X11, 11); OP(X12, 12); OP(X13, 13); OP(X14, 14); OP(X15, 15); OP(X16, 16); OP(X17, 17); \
	OP(X18, 18); OP(X19, 19); OP(X20, 20); OP(X21, 21); OP(X22, 22); OP(X23, 23); OP(X24, 24); \
	OP(X25, 25); OP(X26, 26); OP(g, 27); OP(X28, 28); OP(X29, 29); OP(X30, 30); OP(X31, 31)

#define EACH_F(OP) \
	OP(F0, 0); OP(F1, 1); OP(F2, 2); OP(F3, 3); OP(F4, 4); OP(F5, 5); OP(F6, 6); OP(F7, 7); \
	OP(F8, 8); OP(F9, 9); OP(F10, 10); OP(F11, 11); OP(F12, 12); OP(F13, 13); OP(F14, 14); OP(F15, 15); \
	OP(F16, 16); OP(F17, 17); OP(F18, 18); OP(F19, 19); OP(F20, 20); OP(F21, 21); OP(F22, 22); OP(F23, 23); \
	OP(F24, 24); OP(F25, 25); OP(F26, 26); OP(F27, 27); OP(F28, 28); OP(F29, 29); OP(F30, 30); OP(F31, 31)

#define SAVE_X(r, n) MOV r, X(n)(T0)
#define LOAD_X(r, n) MOV X(n)(T0), r
#define SAVE_F(r, n) MOVD r, F(n)(T0)
#define LOAD_F(r, n) MOVD F(n)(T0), r
