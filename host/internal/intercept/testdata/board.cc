/* Processes of the unix board, preempted while they write and read files. */
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

process spec writer(int id) { trans int count(); };

process body writer(id)
{
	char name[16], line[16];
	int lines = 0, log = open("log", O_WRONLY | O_CREAT | O_APPEND, 0600);

	snprintf(name, sizeof name, "file%d", id);
	FILE *f = fopen(name, "w+");
	for (int i = 0; i < 100; i++) {
		fprintf(f, "%d\n", i);
		fflush(f);
		if (write(log, "x", 1) != 1)
			perror("write");
	}
	for (rewind(f); fgets(line, sizeof line, f);)
		lines++;
	fclose(f);
	accept count() { treturn lines; }
}

int main(void)
{
	process writer writers[4];

	for (int i = 0; i < 4; i++)
		writers[i] = create writer(i);
	for (int i = 0; i < 4; i++)
		printf("%d\n", writers[i].count());
	return 0;
}
