// Four of the sums of kernels/probe.ts.

uniform sampler2D terms;

vec4 probe(int texel) {
  vec4 x = vec4((4 * texel + ivec4(0, 1, 2, 3)) & 63) / 64.0;
  vec4 sums = vec4(0.0);
  for (int j = 0; j < PROBE_TERMS; j++) {
    vec4 gap = x - fetch(terms, j >> 2)[j & 3];
    vec4 root = 1.0 - gap * gap;
    sums += root * root;
  }
  return sums;
}
