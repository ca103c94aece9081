import {
  completeAnyWord,
  completeFromList,
  type Completion,
  ifNotIn,
  insertCompletionText,
  pickedCompletion,
} from "@codemirror/autocomplete";
import { EditorState, type Extension } from "@codemirror/state";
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
  // TypeScript's own mode completes the file's names. C's has no such thing.
  const sources = [completeFromList(options), ...language === "c" ? [completeAnyWord] : []]
    .map((source) => ({ autocomplete: ifNotIn(NOT_CODE, source) }));
  return [
    EditorState.languageData.of(() => sources),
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
