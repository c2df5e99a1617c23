// Each line with code ends with its count.
#include <stdio.h>

namespace shapes {
enum class Kind : int { flat, solid };
template <class T> struct Base {};
extern "C" {
int plain(void);
}

constexpr int square(int n) // =1
{
	return n * n; // =1
}
static_assert(square(3) == 9);

struct alignas(16) Box final : Base<void(int)> {
	int width = 1, height{2};
	static constexpr int sides[2][2] = {{1, 2}, {3, 4}};

	Box(int w) // =2
		: width{w}, height{w}
	{
		printf("%d\n", w); // =2
	}
	Box() : width(0) {} // =0
	~Box() {} // =2
	auto area() const noexcept -> int // =1
	{
		return square(width); // =1
	}
	bool operator<(const Box &other) const { return width < other.width; } // =1

private:
	int hidden;
};
} // namespace shapes

template <class T> static auto size(T value) // =2
{
	if constexpr (sizeof value == 1) // =2
		return 1; // =1
	else
		return 8L; // =1
}

struct Account {
	int balance = 0;
	atomic void deposit(int n) // =5
	{
		balance += n; // =5
	}
};

static int *find(int n) // =3
{
	static int found;
	return n < 2 ? &found : nullptr; // =3
}

int main() // =1
{
	using shapes::Box;
	struct Local {
		int n;
		int get() { return n; } // =1
	};
	Box a(1), b{2}; // =1
	Account account; // =1
	int values[] = {1, 2, 3}, total = 0; // =1
	auto add = [&](int n) { // =3
		total += n; // =3
	};

	for (int value : values) // =4
		add(value); // =3
	if (b < a) // =1
		total = Local{1}.n; // =0
	else if (int n = a.area(); n > 0) // =1
		total += Local{n}.get(); // =1
	int i = 0; // =1
	while (int *p = find(i++)) { // =3
		*p = i; // =2
	}
	par { // =1
		account.deposit(1); // =1
		{
			account.deposit(2); // =1
		}
	}
	parfor (int j = 0; j < 3; j++) // =1
		account.deposit(j); // =3
	return size('a') + size(1.0) != 9; // =1
}
