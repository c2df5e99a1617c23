/* A frame of many times the stack's size does not land in a neighbour's.
 * backplane: flags --stack 64K
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in greedy \(pid 12\) on SBC \d: stack overflow: it needs more than its 64 KiB
 * backplane: stderr ^    at overflow_big_frame.cc:(6|10) in fill.*\n    called from overflow_big_frame.cc:17 in greedy */
__attribute__((noinline)) static int fill(void)
{
	volatile char big[40 << 20];

	big[0] = 1;
	return big[0];
}

process spec idle();
process spec greedy();
process body idle() { delay 1000; }
process body greedy() { fill(); }

int main(void)
{
	for (int i = 0; i < 10; i++)
		create idle();
	create greedy();
}
