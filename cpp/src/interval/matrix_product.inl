// A matrix product in register tiles. Include after vector.inl.

// As many sums as leave a register for each loaded vector and one for a weight.
inline constexpr std::size_t kTileRows = kWidth == 8 ? 6 : 4;
inline constexpr std::size_t kTileVectors = kWidth == 8 ? 4 : 3;

// The operands give weight(row, k), source(k) and target(row), the last two as pointers to vectors.
template <std::size_t Rows, std::size_t Vectors, class Operands>
inline void multiply_tile(const Operands& operands, std::size_t row, std::size_t vector, std::size_t depth) {
  Vec sums[Rows][Vectors] = {};
  for (std::size_t k = 0; k < depth; ++k) {
    const Vec* source = operands.source(k) + vector;
#pragma GCC unroll 8
    for (std::size_t r = 0; r < Rows; ++r) {
      const Vec weight = splat(operands.weight(row + r, k));
#pragma GCC unroll 8
      for (std::size_t v = 0; v < Vectors; ++v) sums[r][v] = mul_add(weight, source[v], sums[r][v]);
    }
  }
#pragma GCC unroll 8
  for (std::size_t r = 0; r < Rows; ++r) {
    Vec* target = operands.target(row + r) + vector;
#pragma GCC unroll 8
    for (std::size_t v = 0; v < Vectors; ++v) target[v] = sums[r][v];
  }
}

template <std::size_t Vectors, class Operands>
inline void multiply_panel(const Operands& operands, std::size_t rows, std::size_t vector,
                           std::size_t depth) {
  std::size_t row = 0;
  for (; row + kTileRows <= rows; row += kTileRows)
    multiply_tile<kTileRows, Vectors>(operands, row, vector, depth);
  for (; row + 2 <= rows; row += 2) multiply_tile<2, Vectors>(operands, row, vector, depth);
  if (row < rows) multiply_tile<1, Vectors>(operands, row, vector, depth);
}

// Sets each target, which is `vectors` long, to the weighted sum of the `depth` sources. A panel of the
// sources stays in the first cache while the rows pass over it.
template <class Operands>
inline void multiply(const Operands& operands, std::size_t rows, std::size_t vectors, std::size_t depth) {
  std::size_t vector = 0;
  for (; vector + kTileVectors <= vectors; vector += kTileVectors)
    multiply_panel<kTileVectors>(operands, rows, vector, depth);
  switch (vectors - vector) {
    case 3: multiply_panel<3>(operands, rows, vector, depth); break;
    case 2: multiply_panel<2>(operands, rows, vector, depth); break;
    case 1: multiply_panel<1>(operands, rows, vector, depth); break;
    default: break;
  }
}
