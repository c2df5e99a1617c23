/* A fault on another machine is reported with its line.
 * backplane: machines 2
 * backplane: sbcs 1
 * backplane: status 122
 * backplane: stderr \Abackplane: fault in victim \(pid \d+, machine 1\) on SBC 1: null pointer.*\n    at fault.cc:10 in .*: .*treturn \*p; */

process spec victim() { trans int read(int *p); };
process body victim()
{
	accept read(p) treturn *p;
}

int main(void)
{
	process victim v = create victim() processor(1);

	return v.read(0);
}
