// Fast Fourier transforms over typed arrays.
function transform(real: Float64Array, imaginary: Float64Array): void {
  const size = real.length;
  for (let from = 1, to = 0; from < size; from++) {
    let bit = size >> 1;
    for (; to & bit; bit >>= 1) to ^= bit;
    to ^= bit;
    if (from < to) {
      [real[from], real[to]] = [real[to], real[from]];
      [imaginary[from], imaginary[to]] = [imaginary[to], imaginary[from]];
    }
  }
  for (let half = 1; half < size; half *= 2) {
    const stepReal = Math.cos(Math.PI / half), stepImaginary = -Math.sin(Math.PI / half);
    for (let start = 0; start < size; start += half * 2) {
      let turnReal = 1, turnImaginary = 0;
      for (let low = start; low < start + half; low++) {
        const high = low + half;
        const x = real[high] * turnReal - imaginary[high] * turnImaginary;
        const y = real[high] * turnImaginary + imaginary[high] * turnReal;
        real[high] = real[low] - x;
        imaginary[high] = imaginary[low] - y;
        real[low] += x;
        imaginary[low] += y;
        const next = turnReal * stepReal - turnImaginary * stepImaginary;
        turnImaginary = turnReal * stepImaginary + turnImaginary * stepReal;
        turnReal = next;
      }
    }
  }
}

const signal = Float64Array.from({ length: 8192 }, (_, time) => ((time * time) % 101) / 50 - 1);
let energy = 0;
for (let window = 0; window < 3000; window++) {
  const real = signal.slice(), imaginary = new Float64Array(signal.length);
  real[window] = 0;
  transform(real, imaginary);
  energy += Math.hypot(real[window], imaginary[window]);
}
console.log(energy.toFixed(3));
