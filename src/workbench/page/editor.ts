import { closeBrackets, closeBracketsKeymap, completionStatus } from "@codemirror/autocomplete";
import {
  defaultKeymap,
  history,
  historyKeymap,
  indentWithTab,
  isolateHistory,
} from "@codemirror/commands";
import { cpp } from "@codemirror/lang-cpp";
import { javascript } from "@codemirror/lang-javascript";
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  syntaxHighlighting,
  syntaxTree,
} from "@codemirror/language";
import { type Diagnostic, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import {
  Annotation,
  EditorState,
  type Extension,
  StateEffect,
  StateField,
} from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  drawSelection,
  EditorView,
  highlightActiveLine,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Language } from "../site_data.ts";

/** Something to say at a line. */
export interface Mark extends Pick<Diagnostic, "severity" | "message"> {
  readonly line: number;
}

/** A text to edit. */
export interface Sheet {
  readonly text: string;
  readonly language: Language;
  /** What a screen reader calls it. */
  readonly label: string;
  readonly extensions?: Extension;
}

const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.processingInstruction], color: "var(--keyword)" },
  { tag: [tags.number, tags.bool, tags.null], color: "var(--number)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: tags.typeName, color: "var(--type)" },
  { tag: tags.function(tags.variableName), color: "var(--accent)" },
  { tag: tags.function(tags.definition(tags.variableName)), fontWeight: "600" },
  { tag: tags.comment, color: "var(--faint)" },
]);

/** On a change that the student did not type. */
const replaced = Annotation.define<true>();
const pointAt = StateEffect.define<number | undefined>();
const pointedLine = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(lines, { changes, effects }): DecorationSet {
    const effect = effects.find((effect) => effect.is(pointAt));
    if (!effect) return lines.map(changes);
    if (effect.value === undefined) return Decoration.none;
    return Decoration.set(Decoration.line({ class: "pointed" }).range(effect.value));
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** A CodeMirror editor, for code or for calls. */
export class Editor {
  readonly #view: EditorView;
  readonly #onEdit: (text: string) => void;
  /** Each sheet that was shown keeps its cursor and its history. */
  readonly #states = new Map<string, EditorState>();
  #shown: string | undefined;

  /** `onEdit` hears of each change that the student makes. */
  constructor(parent: HTMLElement, onEdit: (text: string) => void) {
    this.#view = new EditorView({ parent });
    this.#onEdit = onEdit;
  }

  /** Whether the student is plainly in the middle of a word or a statement. */
  get isUnfinished(): boolean {
    const { state } = this.#view;
    const { from, to } = state.doc.lineAt(state.selection.main.head);
    let hasError = false;
    syntaxTree(state).iterate({ from, to, enter: ({ type }) => void (hasError ||= type.isError) });
    return hasError || completionStatus(state) === "active";
  }

  /** Shows the sheet `key`. If its text has changed since it was last shown, that can be undone. */
  show(key: string, sheet: Sheet): void {
    const view = this.#view;
    if (key !== this.#shown) {
      if (this.#shown !== undefined) this.#states.set(this.#shown, view.state);
      view.setState(this.#states.get(key) ?? this.#stateOf(sheet));
      this.#shown = key;
    }
    const [old, text] = [view.state.doc.toString(), sheet.text];
    if (old === text) return;
    // Only the stretch that differs is replaced, so that the cursor and the scrolling stay.
    let from = 0;
    while (from < old.length && old[from] === text[from]) from++;
    let same = 0;
    const most = Math.min(old.length, text.length) - from;
    while (same < most && old.at(-1 - same) === text.at(-1 - same)) same++;
    view.dispatch({
      changes: { from, to: old.length - same, insert: text.slice(from, text.length - same) },
      annotations: [replaced.of(true), isolateHistory.of("full")],
    });
  }

  /** Replaces the marks. */
  mark(marks: readonly Mark[]): void {
    const { state } = this.#view;
    const diagnostics = marks.filter(({ line }) => this.#has(line)).map(({ line, ...said }) => {
      const { from, to, text } = state.doc.line(line);
      return { from: from + Math.max(text.search(/\S/), 0), to, ...said };
    });
    this.#view.dispatch(setDiagnostics(state, diagnostics));
  }

  /** Tints a line and scrolls to it, and leaves the cursor where it is. */
  point(line: number | undefined): void {
    const at = line !== undefined && this.#has(line)
      ? this.#view.state.doc.line(line).from
      : undefined;
    // Scrolling away from the cursor would get in the way of typing.
    const scrolls = at !== undefined && !this.#view.hasFocus;
    const scroll = scrolls ? [EditorView.scrollIntoView(at, { yMargin: 40 })] : [];
    this.#view.dispatch({ effects: [pointAt.of(at), ...scroll] });
  }

  /** Takes the keyboard; with `line`, at the start of its text. */
  focus(line?: number): void {
    if (line !== undefined && this.#has(line)) {
      const { from, text } = this.#view.state.doc.line(line);
      const anchor = from + Math.max(text.search(/\S/), 0);
      const effects = EditorView.scrollIntoView(anchor, { y: "center" });
      this.#view.dispatch({ selection: { anchor }, effects });
    }
    this.#view.focus();
  }

  #has(line: number): boolean {
    return line >= 1 && line <= this.#view.state.doc.lines;
  }

  #stateOf({ text, language, label, extensions = [] }: Sheet): EditorState {
    return EditorState.create({
      doc: text,
      extensions: [
        extensions,
        language === "c" ? cpp() : javascript({ typescript: true }),
        [lintGutter(), lineNumbers(), highlightActiveLine(), highlightSpecialChars()],
        [history(), drawSelection(), indentOnInput(), bracketMatching(), closeBrackets()],
        [syntaxHighlighting(COLOURS), pointedLine, EditorView.lineWrapping],
        keymap.of([closeBracketsKeymap, defaultKeymap, historyKeymap].flat()),
        EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
        EditorView.updateListener.of(({ transactions, state }) => {
          if (transactions.some((each) => each.docChanged && !each.annotation(replaced))) {
            this.#onEdit(state.doc.toString());
          }
        }),
      ],
    });
  }
}

/** What an editor of code has, and one of calls does without. Escape and then Tab leaves it. */
export const FOR_CODE: Extension = keymap.of([...searchKeymap, ...lintKeymap, indentWithTab]);
