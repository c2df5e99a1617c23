/* What the objects of the first release share with code that is compiled today. */
#include <stdio.h>

process spec tally(long total) { async trans add(long); trans long sum(); };
process spec doubler() { trans int twice(int); };
process spec echo() { trans double halve(double); };

#ifdef __cplusplus
#include <ccxx.h>

struct Post {
	AChannel<int> channel;
	long after; /* this moves if a channel changes its size */
};

int relay(Post &);
long sum_in_parallel(process tally);

extern "C" {
#endif
void call_back(process echo);
void raise_in_a_task(void);
void use_streams(FILE *from, FILE *to);
#ifdef __cplusplus
}
#endif
