/* What cannot be done with served files. argv[1] is a path in a folder that is not served. */
#include "show.h"
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>

int main(int argc, char **argv)
{
	const char *own = argv[argc - 1];
	struct sockaddr_un address = { AF_UNIX, "socket" };
	int fd = open("given", O_RDWR), s = socket(AF_UNIX, SOCK_STREAM, 0), count = 1;
	char alias[32];

	snprintf(alias, sizeof alias, "/dev/fd/%d", fd);
	SHOW(mmap(NULL, 1, PROT_READ, MAP_SHARED, fd, 0));
	SHOW(chdir("."));
	SHOW(link("given", "new"));
	SHOW(symlink("given", "new"));
	SHOW(mkfifo("new", 0600));
	SHOW(chmod("given", 0));
	SHOW(fchmod(fd, 0));
	SHOW(futimens(fd, NULL));
	SHOW(flock(fd, LOCK_EX));
	SHOW(lockf(fd, F_LOCK, 0));
	SHOW(dup2(fd, 1));
	SHOW(open(alias, O_RDONLY));
	SHOW(open("../new", O_WRONLY | O_CREAT, 0600));
	SHOW(rename("given", own));
	SHOW(execv("./given", argv));
	SHOW(bind(s, (struct sockaddr *)&address, sizeof address));
	while (open("given", O_RDONLY) >= 0)
		count++;
	printf("%d files, then %s\n", count, strerrorname_np(errno));
	return 0;
}
