// What the browser remembers. Where its storage is switched off or full, that lasts until the page is left.

export function memory(storage) {
  const unstored = new Map();
  return {
    get(key) {
      try {
        return unstored.has(key) ? unstored.get(key) : JSON.parse(window[storage].getItem(key));
      } catch {
        return null;
      }
    },
    /** Null forgets it. */
    set(key, value) {
      try {
        if (value === null) window[storage].removeItem(key);
        else window[storage].setItem(key, JSON.stringify(value));
        unstored.delete(key);
      } catch {
        unstored.set(key, value);
      }
    },
  };
}
