"""Programs that use FFTW or MPI themselves, or hold rotgpe in a shared library too."""

from building import MPIRUN, BuildingTest, package

MPI_HEADERS = package("ompi-c", "--cflags")
MPI_LIBRARIES = package("ompi-c", "--libs")


class Fftw(BuildingTest):
    def test_beside_its_threads_and_a_substitute(self):
        program = self.compile("threaded_fftw.cpp")
        fftw = ["-lfftw3_threads", "-lfftw3"]
        for linked in (["-Wl,--as-needed", *fftw], ["-Wl,-Bstatic", *fftw, "-Wl,-Bdynamic"],
                       ["-lfftw3_omp", "-lfftw3"]):
            with self.subTest(linked=linked):
                self.link(program, *linked)
                self.call("./program")

        substitute = self.scratch / "libsubstitute.so"
        self.link("-shared", self.compile("fftw_substitute.cpp", "-fPIC"), output=substitute)
        with self.subTest("The substitute comes first"):
            self.link(program, substitute, *fftw)
            self.assertRegex(self.call("./program", succeeds=False), "hard walls.*MKL, link FFTW itself")
        with self.subTest("FFTW comes first"):
            self.link(program, "-Wl,--no-as-needed", *fftw, substitute)
            self.call("./program")


class Mpi(BuildingTest):
    def test_a_program_that_starts_splits_and_ends_it(self):
        pretended = "-Wl,--wrap=omp_get_num_procs,--wrap=omp_get_max_threads,--wrap=sched_getaffinity"
        self.link(self.compile("own_mpi.cpp", "-fopenmp", *MPI_HEADERS), "-fopenmp", pretended, "-lfftw3",
                  *MPI_LIBRARIES)
        chosen = {"OMP_NUM_THREADS": "8"}
        for wishes, variables, threads in (("", {}, 1), ("", chosen, 1), ("funneled", chosen, 8),
                                           ("funneled", {}, 4), ("funneled environment", {}, 4),
                                           ("funneled environment bound", {}, 8)):
            with self.subTest(wishes=wishes, **variables):
                output = self.call(*MPIRUN, "./program", *wishes.split(), **variables)
                self.assertIn(f"threads: {threads}\n", output)


class SharedLibrary(BuildingTest):
    def test_with_hidden_visibility(self):
        flags = ["-fvisibility=hidden", "-fvisibility-inlines-hidden", *MPI_HEADERS]
        libraries = ["-lfftw3", *MPI_LIBRARIES]
        library = self.scratch / "libsolver.so"
        self.link("-shared", self.compile("shared_library.cpp", "-fPIC", *flags), *libraries, output=library)
        self.link(self.compile("shared_library_user.cpp", *flags), library, *libraries)
        self.call(*MPIRUN, "./program")
