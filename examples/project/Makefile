# "make run" builds the program and boots it.
BACKPLANE = backplane
CC = $(BACKPLANE) cc
CPPFLAGS = -Iinclude -MMD -MP
CFLAGS = -std=c11 -Wall -Wextra -Wpedantic -Werror

OBJECTS = main.o counter.o square.o

squares: $(OBJECTS)
	$(CC) $(LDFLAGS) -o $@ $^ $(LDLIBS)

# make's own rule would give a .cc file to the C++ compiler.
%.o: %.cc
	$(CC) $(CFLAGS) $(CPPFLAGS) -c -o $@ $<

run: squares
	$(BACKPLANE) run squares

clean:
	rm -f squares $(OBJECTS) $(OBJECTS:.o=.d)

.PHONY: run clean
-include $(OBJECTS:.o=.d)
