CXXFLAGS = -O1 -fopenmp $(shell pkg-config --cflags rotgpe)
LDLIBS = $(shell pkg-config --libs rotgpe)

first_program: first_program.cpp
