// From a pixel's levels on the wire to its colour on a screen.

const DIMMEST = 96; // the faintest light is drawn this bright
const KNEE = 160; // from here on, as it is

const curves = new Map();

/** Back to what the sender meant, which is what a screen wants. */
function curve(gamma) {
  const levels = () => Float32Array.from({ length: 256 }, (_, level) => 255 * (level / 255) ** (1 / gamma));
  return curves.get(gamma) ?? curves.set(gamma, levels()).get(gamma);
}

/** Gives `shade(rgb, pixel)`: a pixel of an ImageData as one number, or 0 if it is dark. A dim one keeps its hue. */
export function shader(gammas) {
  const [reds, greens, blues] = gammas.slice(0, 3).map(curve);
  return (rgb, pixel) => {
    if (!rgb || 3 * pixel + 2 >= rgb.length) return 0;
    const red = reds[rgb[3 * pixel]];
    const green = greens[rgb[3 * pixel + 1]];
    const blue = blues[rgb[3 * pixel + 2]];
    const peak = Math.max(red, green, blue);
    if (!peak) return 0;
    const gain = peak < KNEE ? DIMMEST / peak + 1 - DIMMEST / KNEE : 1;
    return 0xff000000 | ((gain * blue + 0.5) << 16) | ((gain * green + 0.5) << 8) | (gain * red + 0.5);
  };
}
