// The settings as they are being edited. Only what is touched changes, so the rest goes back just as it came.

// JSON leaves these out.
export const ORIGIN = Symbol("a table's name when it was loaded");
export const PLACE = Symbol("its place in its list then");

const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const isTables = (value) => Array.isArray(value) && value.every(isTable);
const keysOf = (...tables) => [...new Set(tables.flatMap((table) => Object.keys(table ?? {})))];

export function same(a, b) {
  if (typeof a !== "object" || typeof b !== "object") return a === b;
  return Array.isArray(a) === Array.isArray(b) && keysOf(a, b).every((key) => same(a[key], b[key]));
}

/** A copy to edit, whose tables can be known again after they are renamed or moved. */
export function draftOf(value, place) {
  if (Array.isArray(value)) return value.map(draftOf);
  if (!isTable(value)) return value;
  return {
    ...Object.fromEntries(Object.entries(value).map(([key, each]) => [key, draftOf(each)])),
    [ORIGIN]: value.name,
    [PLACE]: place,
  };
}

/** A copy of part of a draft, whose tables are still known as the same. */
export function copyOf(value) {
  if (Array.isArray(value)) return value.map(copyOf);
  return isTable(value) ? Object.fromEntries(Reflect.ownKeys(value).map((key) => [key, copyOf(value[key])])) : value;
}

/** Makes `table` hold what `other` does. */
export function overwrite(table, other) {
  for (const key of Object.keys(table)) if (!(key in other)) delete table[key];
  Object.assign(table, other);
}

export const valueAt = (draft, path) => path.reduce((value, key) => value?.[key], draft);

/** Undefined removes the key, and with it any table that it leaves empty. */
export function setAt(parent, [key, ...rest], value) {
  if (rest.length) setAt((parent[key] ??= {}), rest, value);
  else parent[key] = value;
  const emptied = rest.length && !Array.isArray(parent) && !Object.keys(parent[key]).length;
  if (parent[key] === undefined || emptied) delete parent[key];
}

/** My changes to `base`, laid over someone else's. Where both changed one value, mine stands. */
export function merge(base, mine, theirs) {
  if (same(base, mine)) return draftOf(theirs);
  if (isTable(mine) && (isTable(theirs) || theirs === undefined)) {
    const entries = keysOf(theirs, mine).map((key) => [key, merge(base?.[key], mine[key], (theirs ?? base)?.[key])]);
    return { ...Object.fromEntries(entries.filter(([, value]) => value !== undefined)), [ORIGIN]: theirs?.name };
  }
  if (mine === undefined && isTable(base) && isTable(theirs)) {
    const rest = merge(base, {}, theirs);
    return Object.keys(rest).length ? rest : undefined;
  }
  const lists = [base ?? [], mine ?? [], theirs ?? []];
  if (!lists.every(Array.isArray) || !lists[2].length) return mine;
  if (lists.every(isTables) && lists.flat().every((table) => "name" in table)) return mergeLists(...lists);
  return lists.flat().some(isTable) ? mergeNameless(...lists) : mine;
}

/** Such as the schedule's rows, which are known only by what they hold. One that we both changed is kept twice. */
function mergeNameless(base, mine, theirs) {
  const has = (list, row) => list.some((each) => same(each, row));
  const rows = mine.filter((row) => has(theirs, row) || !has(base, row));
  theirs.forEach((row, place) => has(base, row) || has(mine, row) || rows.splice(place, 0, draftOf(row)));
  return rows;
}

function mergeLists(base, mine, theirs) {
  const isNew = (table) => table && !base.some((each) => each.name === table.name);
  // As the node does: a table is known by its name or, if that is gone, by its place.
  const theirsFor = (old, place) =>
    theirs.find((each) => each.name === old.name) ?? (isNew(theirs[place]) ? theirs[place] : undefined);
  const counterparts = base.map(theirsFor);
  const kept = mine.flatMap((table) => {
    const place = base.findIndex((each) => each.name === table[ORIGIN]);
    const merged = place < 0 ? table : merge(base[place], table, counterparts[place]);
    return merged ? [{ merged, place, theirPlace: theirs.indexOf(counterparts[place]) }] : [];
  });
  const added = theirs.flatMap((table, theirPlace) =>
    counterparts.includes(table) ? [] : [{ merged: draftOf(table), theirPlace }],
  );
  const keptOrder = kept.every(({ place, theirPlace }, at) => theirPlace >= 0 && place > (kept[at - 1]?.place ?? -1));
  const all = [...kept, ...added];
  return (keptOrder ? all.sort((a, b) => a.theirPlace - b.theirPlace) : all).map(({ merged }) => merged);
}
