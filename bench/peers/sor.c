// sor RHS NX NY NZ OMEGA SWEEPS STRIDE: red-black SOR in f32 on unit cells, with p = 0 on every face.
// RHS is f64 with x fastest, and every STRIDE-th value of the solution is printed.
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int nx, ny, nz;

// A layer of ghost cells stays 0, and a wall adds 1 to the diagonal instead.
static size_t at(int i, int j, int k) { return ((size_t)k * (ny + 2) + j) * (nx + 2) + i; }
static int walls(int i, int n) { return (i == 1) + (i == n); }

static void relax(float *restrict p, const float *restrict rhs, float omega, int colour) {
  const long row = nx + 2, plane = row * (ny + 2);
#pragma omp parallel for schedule(static)
  for (int k = 1; k <= nz; k++) {
    for (int j = 1; j <= ny; j++) {
      float *q = p + at(0, j, k);
      const float *f = rhs + at(0, j, k);
      const int outer = 6 + walls(j, ny) + walls(k, nz);
#pragma omp simd
      for (int i = 1 + (j + k + colour) % 2; i <= nx; i += 2) {
        const float around = q[i - 1] + q[i + 1] + q[i - row] + q[i + row] + q[i - plane] + q[i + plane];
        q[i] += omega * ((around - f[i]) / (outer + walls(i, nx)) - q[i]);
      }
    }
  }
}

static size_t padded(long cell) { return at(1 + cell % nx, 1 + cell / nx % ny, 1 + cell / nx / ny); }

int main(int count, char **args) {
  FILE *file = count == 8 ? fopen(args[1], "rb") : NULL;
  if (!file) return 2;
  nx = atoi(args[2]), ny = atoi(args[3]), nz = atoi(args[4]);
  const long cells = (long)nx * ny * nz;
  float *p = calloc(at(0, 0, nz + 2), sizeof(float)), *rhs = calloc(at(0, 0, nz + 2), sizeof(float));
  double value;
  for (long cell = 0; cell < cells && fread(&value, sizeof value, 1, file); cell++) rhs[padded(cell)] = value;

  const double start = omp_get_wtime();
  const clock_t used = clock();
  for (int half = 0; half < 2 * atoi(args[6]); half++) relax(p, rhs, atof(args[5]), half % 2);
  printf("{\"seconds\": %f, ", omp_get_wtime() - start);
  printf("\"cpuSeconds\": %f, \"answer\": [", (double)(clock() - used) / CLOCKS_PER_SEC);
  for (long cell = 0; cell < cells; cell += atoi(args[7])) printf("%s%.9g", cell ? ", " : "", p[padded(cell)]);
  puts("]}");
}
