/* With the frame pointers of --check, too, an overflow by a large frame is reported as one.
 * backplane: flags --check
 * backplane: board virt
 * backplane: sbcs 1
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in main \(pid 1\) on SBC 0: stack overflow */
__attribute__((noinline)) static int fill(void)
{
	volatile char big[40 << 20];

	big[0] = 1;
	return big[0];
}

int main(void)
{
	return fill();
}
