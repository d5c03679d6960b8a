// A show's two files, among whatever is dropped or picked.

import { Refusal } from "../core/http.js";

export const FILES = ["xlights_networks.xml", "xlights_rgbeffects.xml"];
const MOST_MIB = 16;

const refusal = (message, remedy) => new Refusal({ code: "bad_request", message, remedy });

/** A copy that was mailed or downloaded may have more to its name, as in "xlights_networks (1).xml". */
function find(files, name) {
  const alike = files.filter((each) => each.name.toLowerCase().includes(name.slice("xlights_".length, -".xml".length)));
  return alike.find((each) => each.name.toLowerCase() === name) ?? alike.find((each) => /\.(xml|xbkp)$/i.test(each.name));
}

/** Gives [name, content] for each of the two that is there. They are read now, as xLights may save them again. */
export async function showFiles(files) {
  const found = FILES.map((name) => [name, find(files, name)]).filter(([, file]) => file);
  if (!found.length) throw refusal("That is not one of a show's two files.", "They are in the show folder, which xLights names under Controllers.");
  return Promise.all(
    found.map(async ([name, file]) => {
      if (file.size > MOST_MIB << 20) throw refusal(`${file.name} is over ${MOST_MIB} MiB.`, "Use pixelnode import xlights on a PC.");
      const content = await file.arrayBuffer().catch(() => Promise.reject(refusal(`${file.name} cannot be read.`, "Choose it again.")));
      return [name, new Blob([content])];
    }),
  );
}

/** Of a folder, only the show's two. */
export async function droppedFiles({ files, items }) {
  const [loose, folders] = [[...files], [...items].map((each) => each.webkitGetAsEntry()).filter((each) => each?.isDirectory)];
  const inFolder = (folder, name) =>
    new Promise((resolve) => {
      const none = () => resolve([]);
      folder.getFile(name, {}, (entry) => entry.file(resolve, none), none);
    });
  return [...loose, ...(await Promise.all(folders.flatMap((folder) => FILES.map((name) => inFolder(folder, name))))).flat()];
}
