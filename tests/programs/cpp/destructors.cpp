// However an accept is left, its destructors run before the caller goes on.
// backplane: stderr warning: the accept of 'go' can end here without a treturn
#include <cstdio>

struct Slow {
	const char *how;
	~Slow() { delay 0.005; std::printf("left by %s\n", how); }
};

process spec server() { trans int go(); };

process body server()
{
	accept go() { Slow s{"its end"}; }
	accept go() { Slow s{"treturn"}; treturn 1; }
	for (;;)
		select { accept go() { Slow s{"break"}; break; } or terminate; }
	accept go() { Slow s{"goto"}; goto last; }
last:
	accept go() { Slow s{"return"}; return; }
}

int main()
{
	process server s = create server();
	for (int i = 0; i < 5; i++)
		std::printf("%d\n", s.go());
}
