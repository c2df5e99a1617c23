/* Arguments and results larger than a NATS message, and more asynchronous calls than there is room for.
 * backplane: machines 2
 * backplane: sbcs 1
 * backplane: flags --stack 16M */
#include <assert.h>

enum { WORDS = 300000, POSTS = 70 /* of 4 MiB each in the kernel, which has room for 64 */ };

struct big {
	long words[WORDS];
};

process spec store()
{
	trans struct big negate(struct big b);
	async trans post(int n, struct big b);
};

process body store()
{
	accept negate(b)
	{
		for (int i = 0; i < WORDS; i++)
			b.words[i] = -b.words[i];
		treturn b;
	}
	delay 0.3;
	for (int expected = 0; expected < POSTS; expected++)
		accept post(n, b) assert(n == expected && b.words[WORDS - 1] == 1 - WORDS);
}

static struct big b;

int main(void)
{
	process store s = create store() processor(1);

	for (int i = 0; i < WORDS; i++)
		b.words[i] = i;
	b = s.negate(b);
	for (int i = 0; i < WORDS; i++)
		assert(b.words[i] == -i);
	for (int n = 0; n < POSTS; n++)
		s.post(n, b);
	return 0;
}
