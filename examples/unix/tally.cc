/*
 * A TCP server with a process for each client. A client sends numbers, one to a
 * line, and each is answered with the sum of all that any client has sent.
 *
 *	backplane run --board unix tally.cc -- 7000 &
 *	echo 5 | nc -N 127.0.0.1 7000
 *
 * The arguments are the port, where 0 lets the system choose, and the number of
 * clients to serve before it stops. A process that waits for its client blocks
 * only itself, so each is written as if it had the machine to itself.
 *
 * backplane: board unix
 * backplane: args 0 0
 */
#include <arpa/inet.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

process spec tally() { trans long add(int amount); };
process spec session(int connection, process tally total);

/* The sum belongs to this one process, so it needs no lock. */
process body tally() {
	long sum = 0;

	for (;;)
		select {
			accept add(amount) { treturn sum += amount; }
		or	terminate;
		}
}

process body session(connection, total) {
	FILE *in = fdopen(connection, "r");
	char line[64];
	int amount;

	if (!in) {
		close(connection);
		return;
	}
	while (fgets(line, sizeof line, in))
		if (sscanf(line, "%9d", &amount) == 1)
			dprintf(connection, "%ld\n", total.add(amount));
		else
			dprintf(connection, "that is no number\n");
	fclose(in);
}

static void fail(const char *what)
{
	perror(what);
	exit(1);
}

/* Each client takes a descriptor, and the usual soft limit is 1,024. */
static void raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
		limit.rlim_cur = limit.rlim_max;
		setrlimit(RLIMIT_NOFILE, &limit);
	}
}

static int listen_on(int port)
{
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	socklen_t size = sizeof address;
	int listener = socket(AF_INET, SOCK_STREAM, 0), on = 1;

	if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) < 0)
		fail("socket");
	if (bind(listener, (struct sockaddr *)&address, size) < 0)
		fail("bind");
	if (listen(listener, SOMAXCONN) < 0 || getsockname(listener, (struct sockaddr *)&address, &size) < 0)
		fail("listen");
	printf("listening on 127.0.0.1:%d\n", ntohs(address.sin_port));
	fflush(stdout);
	return listener;
}

int main(int argc, char **argv)
{
	long clients = argc > 2 ? atol(argv[2]) : LONG_MAX;
	int listener = listen_on(argc > 1 ? atoi(argv[1]) : 0);
	process tally total = create tally();

	raise_descriptor_limit();
	signal(SIGPIPE, SIG_IGN); /* a client may leave before its answer */
	while (clients > 0) {
		int connection = accept(listener, NULL, NULL);

		if (connection >= 0) {
			create session(connection, total);
			clients--;
		} else if (errno == EMFILE || errno == ENFILE) {
			delay 0.1; /* until a client has left */
		} else if (errno != ECONNABORTED && errno != EINTR) {
			fail("accept");
		}
	}
	close(listener);
	/* The program ends when the last session has, and the tally then terminates. */
}
