// What the browser remembers. Where its storage is switched off or full, that lasts until the page is left.

export function memory(storage) {
  const values = new Map();
  return {
    get(key) {
      try {
        return values.has(key) ? values.get(key) : JSON.parse(window[storage].getItem(key));
      } catch {
        return null;
      }
    },
    set(key, value) {
      values.set(key, value);
      try {
        window[storage].setItem(key, JSON.stringify(value));
      } catch {
        // `values` has it
      }
    },
  };
}
