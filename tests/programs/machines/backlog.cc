/* A sender that is held back goes on if the program would otherwise be stuck.
 * backplane: machines 2
 * backplane: sbcs 1 */
#include <assert.h>

enum { POSTS = 700 };

struct letter {
	char text[60000];
};

process spec hoarder()
{
	async trans post(struct letter l);
	trans int open(void);
};

process body hoarder()
{
	accept open() treturn c_transcount(((process hoarder)c_mypid()).post);
}

int main(void)
{
	static struct letter l;
	process hoarder h = create hoarder() processor(1);

	for (int n = 0; n < POSTS; n++)
		h.post(l);
	assert(h.open() == POSTS);
	return 0;
}
