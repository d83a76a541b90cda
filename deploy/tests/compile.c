// Compiles a kernel with the NVRTC that the loader finds, as the server does on a GPU node.
#include <dlfcn.h>
#include <stdio.h>

int main(void) {
    const char *source = "__global__ void twice(double *x) { *x *= 2; }";
    void *program, *nvrtc = dlopen("libnvrtc.so.12", RTLD_NOW);
    if (!nvrtc) return puts(dlerror()), 1;
    int (*create)(void **, const char *, const char *, int, void *, void *) = dlsym(nvrtc, "nvrtcCreateProgram");
    int (*compile)(void *, int, void *) = dlsym(nvrtc, "nvrtcCompileProgram");
    int status = create(&program, source, "kernel.cu", 0, NULL, NULL);
    return status ? status : compile(program, 0, NULL);
}
