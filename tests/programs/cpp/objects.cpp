// Objects travel as arguments and results of every kind of call, and each copy is destroyed.
// backplane: stderr warning: the accept of 'nothing' can end here without a treturn
#include "parts/text.h"

struct Owner {
	int *p;
	explicit Owner(int n) : p(new int(n)) {}
	Owner(Owner &&other) : p(other.p) { other.p = nullptr; }
	~Owner() { delete p; }
};

process spec keeper(Text name)
{
	trans async post(Text);
	trans Text swap(Text);
	trans Text nothing();
	trans Owner bump(Owner);
	trans int &edit(int &, const Text &);
};

process body keeper(name)
{
	static int kept;
	accept swap(t) { Text old = name; name = t; treturn old; }
	accept post(t) suchthat (t.str()[0] == 's') { std::puts(t.str()); }
	accept post(t) by (t.str()[0]) { std::puts(t.str()); }
	accept nothing();
	accept bump(o) { ++*o.p; treturn static_cast<Owner &&>(o); }
	accept edit(n, t) { n = std::strlen(t.str()); treturn kept = 9; }
	accept swap(t) { treturn name; }
}

int main()
{
	{
		process keeper k = create keeper("start");
		k.post("first");
		k.post(Text("second"));
		Text got = k.swap("next");
		Text fallback = k.nothing();
		std::printf("%s %s\n", got.str(), fallback.str());
		std::puts((within 0.001 ? k.swap("unseen") : Text("late")).str());
		std::printf("%d\n", *k.bump(Owner(4)).p);
		int n = 0, &kept = k.edit(n, "four");
		std::printf("%d %d\n", n, kept);
		std::puts((within 100 ? k.swap("last") : Text("late")).str());
		c_wait();
	}
	std::printf("%d alive\n", Text::alive);
}
