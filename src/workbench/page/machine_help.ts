import {
  autocompletion,
  completeAnyWord,
  completeFromList,
  type Completion,
  type CompletionSource,
  ifNotIn,
  insertCompletionText,
  pickedCompletion,
} from "@codemirror/autocomplete";
import { localCompletionSource } from "@codemirror/lang-javascript";
import type { Extension } from "@codemirror/state";
import { type EditorView, hoverTooltip } from "@codemirror/view";
import type { FunctionDoc, Language } from "../site_data.ts";
import { element, withCode } from "./dom.ts";

const NOT_CODE = ["LineComment", "BlockComment", "String", "TemplateString"];
const MACHINE_IMPORT = /(import\s*\{)([^}]*)\}\s*from\s*["']heaplab\/machine["']/;

/** Completes the names of the machine's functions, and explains them under the pointer. */
export function machineHelp(docs: readonly FunctionDoc[], language: Language): Extension {
  const options = docs.map((doc): Completion => ({
    label: doc.name,
    info: () => cardOf(doc),
    boost: 1,
    apply: language === "typescript" ? insertAndImport : undefined,
  }));
  const namesInFile: CompletionSource = async (context) => {
    const found = await (language === "c" ? completeAnyWord : localCompletionSource)(context);
    const isOwn = ({ label }: Completion): boolean => docs.every(({ name }) => name !== label);
    return found && { ...found, options: found.options.filter(isOwn) };
  };
  const sources = [completeFromList(options), namesInFile];
  return [
    autocompletion({ icons: false, override: sources.map((each) => ifNotIn(NOT_CODE, each)) }),
    hoverTooltip(({ state }, position) => {
      const word = state.wordAt(position);
      const doc = word && docs.find(({ name }) => name === state.sliceDoc(word.from, word.to));
      return doc ? { pos: word.from, end: word.to, create: () => ({ dom: cardOf(doc) }) } : null;
    }),
  ];
}

function cardOf({ signature, about }: FunctionDoc): HTMLElement {
  return element(
    "div",
    "function-doc",
    element("code", "signature", signature),
    about && element("p", "", ...withCode(about)),
  );
}

/** A stub imports only some of the machine, so a completed name joins its list. */
function insertAndImport(view: EditorView, chosen: Completion, from: number, to: number): void {
  const { label } = chosen;
  const found = MACHINE_IMPORT.exec(view.state.doc.toString());
  const imports = [];
  if (found && from > found.index + found[0].length && !found[2].split(/\W+/).includes(label)) {
    const [, opening, names] = found;
    const insert = `${names.match(/^\s*/)![0]}${label},`;
    imports.push({ changes: { from: found.index + opening.length, insert } });
  }
  const completion = insertCompletionText(view.state, label, from, to);
  view.dispatch({ ...completion, annotations: pickedCompletion.of(chosen) }, ...imports);
}
